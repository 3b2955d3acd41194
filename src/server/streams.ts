// Keeps one client's streams from giving its socket more than the client reads.

import { LONGEST_READING_STEP } from '../bus/pump.js';
import type { Flow } from '../bus/wiring.js';
import type { Pacer } from '../full/served-stream.js';
import type { Connection } from './connection.js';

/** The largest buffer that a client gets for a stream, whatever it asks for. */
export const LARGEST_CLIENT_BUFFER = 4 * LONGEST_READING_STEP;

/** A socket has no event for when it has sent its buffered data, so the pacer checks this often. */
const LOOK_MS = 20;

export class StreamPacer implements Pacer {
  /** The paused streams, in the order in which they are to go on. */
  private readonly paused = new Set<Flow>();
  private timer: ReturnType<typeof setInterval> | undefined = undefined;

  constructor(
    private readonly connection: Connection,
    private readonly maxCommands: number,
  ) {}

  pauses(flow: Flow): boolean {
    if (!this.connection.isCongested()) return false;
    this.paused.add(flow);
    this.timer ??= setInterval(() => this.look(), LOOK_MS);
    return true;
  }

  noteItem(): void {
    this.connection.guard.rate.expectRead(this.maxCommands * LARGEST_CLIENT_BUFFER);
  }

  forget(flow: Flow): void {
    this.paused.delete(flow);
    if (this.paused.size === 0) this.stopLooking();
  }

  private stopLooking(): void {
    clearInterval(this.timer);
    this.timer = undefined;
  }

  /**
   * Resumes the paused streams once the socket has room. Each stream checks again before it sends, so the streams that
   * still find no room are paused again in the same order.
   */
  private look(): void {
    if (this.connection.isCongested()) return;
    const flows = [...this.paused];
    this.paused.clear();
    this.stopLooking();
    for (const flow of flows) flow.resume?.();
  }
}
