// The socket of one client: the heartbeat, reading within the limits, writing, and the end.

import { beatOf, POLICY_VIOLATION, SERVER, TOO_LARGE, watch, type Socket, type Watched } from '../transports/socket.js';
import { isCount } from '../wire/checks.js';
import { stringify } from '../wire/fields.js';
import type { Beat, Message } from '../wire/messages.js';
import { PIECE_LENGTH } from '../wire/sizes.js';
import { sendEncoded } from './encoded.js';
import { Guard } from './guard.js';
import type { Limits } from './limits.js';
import { Writer, type Outlet } from './writer.js';

/** A close code after which the client reconnects, which it doesn't do after a policy violation. */
const TRY_AGAIN_LATER = 1013;

export interface SocketSettings {
  limits: Limits;
  heartbeat: number;
  batch: boolean;
}

/** What a connection tells its client. */
export interface ConnectionEvents {
  receive(message: Message): void;
  /** A heartbeat has passed. */
  tick(): void;
  /** `isFailure` says that `onError` is to hear of the cause. */
  end(cause: unknown, isFailure: boolean): void;
  report(error: unknown): void;
}

export class Connection implements Outlet {
  readonly guard: Guard;
  readonly writer: Writer;
  /** Missing before the start, and after the end. */
  private watched: Watched | undefined = undefined;

  constructor(
    private readonly socket: Socket,
    private readonly settings: SocketSettings,
    private readonly events: ConnectionEvents,
  ) {
    this.guard = new Guard(settings.limits);
    this.writer = new Writer(this, settings.batch);
  }

  listen(): void {
    this.watched = watch(this.socket, {
      message: (text) => this.read(text),
      end: (cause, code) => this.end(cause, code === TOO_LARGE),
      tick: () => {
        this.events.tick();
        if (this.mayTakeMore()) this.beat();
      },
    });
    this.watched.pace(this.settings.heartbeat);
  }

  greet(): void {
    const { maxFrameSize, maxNameLength, maxDepth, maxCommands } = this.settings.limits;
    const terms = { maxFrameSize, maxNameLength, maxDepth, maxCommands };
    this.beat();
    this.send(stringify({ kind: 'hello', from: SERVER, isRestart: false, terms }));
  }

  beat(): void {
    this.guard.rate.expectBeat();
    this.send(beatOf(this.settings.heartbeat));
  }

  /** Sends a text. If the socket throws, only this client's link ends, and the other clients still get the message. */
  send(text: string): void {
    try {
      if (this.watched && !sendEncoded(this.socket, text)) this.watched.send(text);
    } catch (error) {
      this.end(error, true);
    }
  }

  /**
   * Whether the unsent bytes are within `maxUnsentBytes`. If they aren't, this drops the client. `alsoUnsent` counts
   * what waits outside the socket.
   */
  mayTakeMore(alsoUnsent = 0): boolean {
    const { socket } = this;
    const { maxUnsentBytes } = this.settings.limits;
    if (!this.watched) return false;
    if ((socket.bufferedAmount || 0) + alsoUnsent <= maxUnsentBytes) return true;
    this.expel(TRY_AGAIN_LATER, `More than ${maxUnsentBytes} bytes are unread`);
    // A client that doesn't read would never read the closing handshake either.
    socket.terminate?.();
    return false;
  }

  /**
   * Whether a text of this length can follow what is unsent or `promised`, with no danger that the client is dropped.
   */
  hasRoomFor(length: number, promised: number): boolean {
    const { maxUnsentBytes } = this.settings.limits;
    const unsent = (this.socket.bufferedAmount || 0) + promised;
    const isNearlyEmpty = unsent <= maxUnsentBytes / 100;
    // A character takes up to three bytes. The other half of the limit is left for events, which can't wait.
    return isNearlyEmpty || unsent + 3 * length <= maxUnsentBytes / 2;
  }

  /** Whether streams are to pause. Most of the limit is left for one large item, and for events. */
  isCongested(): boolean {
    return (this.socket.bufferedAmount || 0) > this.settings.limits.maxUnsentBytes / 8;
  }

  /** Closes the socket, if it is still open. */
  stop(): void {
    const { watched } = this;
    this.watched = undefined;
    try {
      watched?.stop();
    } catch (error) {
      this.events.report(error);
    }
  }

  private read(text: unknown): void {
    const read = this.guard.read(text);
    if (read === undefined) return;
    if (read.kind === 'beat') return this.readBeat(read);
    if (read.kind !== 'breach') return this.events.receive(read);
    if (read.isExcused) this.events.report(new RangeError(`A client's retained value is dropped. ${read.reason}`));
    else this.expel(POLICY_VIOLATION, read.reason);
  }

  /** Allows a longer silence when a client announces a long message, because its beats wait behind that message. */
  private readBeat({ nextLength }: Beat): void {
    if (!isCount(nextLength)) return;
    const length = Math.min(nextLength, this.settings.limits.maxFrameSize);
    this.watched?.bePatient(Math.ceil(length / PIECE_LENGTH));
  }

  private expel(code: number, reason: string): void {
    try {
      this.socket.close(code, reason);
    } catch {
      // A standard WebSocket refuses 1008 and 1013, and takes codes from 3000 on. A client treats 4008 as final, like
      // 1008, and reconnects after 3013.
      this.socket.close(code === POLICY_VIOLATION ? 4008 : 3013, reason);
    }
    this.end(Object.assign(new Error(reason), { code }), true);
  }

  private end(cause: unknown, isFailure: boolean): void {
    if (!this.watched) return;
    this.stop();
    this.events.end(cause, isFailure);
  }
}
