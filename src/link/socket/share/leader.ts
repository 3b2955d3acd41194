// What a tab does while it leads. It keeps a private bus, which is linked to the server and to each tab, its own included.
// That bus has no lists and holds nothing back, so every tab is served alike, and keeps what waits for itself.

import { Bus } from '../../../bus/bus.js';
import type { Context } from '../../session/carrier.js';
import type { LinkStatus } from '../../session/status.js';
import { toFailure } from '../../wire/failures.js';
import type { Id } from '../../wire/protocol.js';
import { connectSocket, type SocketLink } from '../client/link-socket.js';
import { Rooms } from '../client/rooms.js';
import type { ServerAddress } from '../client/server-link.js';
import { Guest, type House } from './guest.js';
import { directLine, lineNameOf, lobbyNameOf, openChannel, type Knock, type Line, type Lobby } from './line.js';
import { leaderHasGone } from './tab.js';

const EVERYTHING = ['**'];

/** The last messages of a tab that has closed may arrive after its lock is free. */
const LAST_WORDS_MS = 250;

/** How long a final close waits for a tab to confirm it. */
const FAREWELL_MS = 1000;

export class Leader {
  /** Settles when the lead may pass on. After a final close that is once the tabs have closed, or one would try again. */
  farewell: Promise<void> | undefined = undefined;
  /** Each with what ends the watch for its tab's death. */
  private readonly guests = new Map<Guest, () => void>();
  private readonly upstream: SocketLink;
  private readonly house: House;
  private lobby: Lobby | undefined = undefined;
  private finalCause: unknown = undefined;
  private onLastGone: (() => void) | undefined = undefined;

  /** It throws for a URL that is none. */
  constructor(server: ServerAddress, { label, report }: Pick<Context, 'label' | 'report'>) {
    const bus = new Bus();
    const onError = (error: unknown): void => {
      // Each tab reports a final close for itself.
      if (error !== this.finalCause) report(error);
    };
    const options = { outgoing: EVERYTHING, incoming: EVERYTHING, label, onError };
    const onStatus = (status: LinkStatus, cause?: unknown): void => this.followServer(status, cause);
    // The commands that have waited in all the tabs may be more than the server takes at once.
    this.upstream = connectSocket(bus, server, { ...options, onStatus }, { keepsPace: true });
    const rooms = Rooms.of(this.upstream, { mayHoldBack: false });
    this.house = { bus, options, rooms, announcer: this.upstream.announcer, onGone: (guest) => this.drop(guest) };
  }

  /** Whether it takes up new lines. */
  get isServing(): boolean {
    return this.upstream.session.lifecycle.state !== 'closed';
  }

  /** Calls the other tabs. */
  openLobby(name: string): void {
    this.lobby = openChannel(lobbyNameOf(name));
    this.lobby.hear = (news) => {
      if (news?.kind === 'knock') this.answer(news);
    };
    this.lobby.post({ kind: 'leading' });
  }

  /** Gives this tab's end of a new line. */
  lineFor(self: Id): Line {
    const [near, far] = directLine();
    this.take(new Guest(this.house, far, self), () => {});
    return near;
  }

  /** Closes the socket. The tabs wait for the next leader. */
  stop(): void {
    this.lobby?.close();
    this.dismissAll(leaderHasGone());
    this.upstream.session.close();
  }

  private answer({ line, link }: Knock): void {
    const guest = new Guest(this.house, openChannel(lineNameOf(line)), link);
    const watch = new AbortController();
    let timer: ReturnType<typeof setTimeout> | undefined;
    const onFree = (): void => {
      if (!watch.signal.aborted) timer = setTimeout(() => this.drop(guest), guest.isGreeted ? LAST_WORDS_MS : 0);
    };
    navigator.locks.request(lineNameOf(line), { signal: watch.signal }, onFree).catch(() => {});
    this.take(guest, () => {
      watch.abort();
      clearTimeout(timer);
    });
  }

  private take(guest: Guest, stopWatching: () => void): void {
    const { session, allowance } = this.upstream;
    this.guests.set(guest, stopWatching);
    if (session.lifecycle.status === 'open') guest.greet(allowance.terms);
  }

  private drop(guest: Guest): void {
    this.guests.get(guest)?.();
    this.guests.delete(guest);
    guest.close();
    if (this.guests.size === 0) this.onLastGone?.();
  }

  private followServer(status: LinkStatus, cause: unknown): void {
    if (status === 'open') for (const guest of this.guests.keys()) guest.greet(this.upstream.allowance.terms);
    else if (status === 'waiting') this.dismissAll(cause);
    else if (cause !== undefined) this.closeForGood(cause);
  }

  private dismissAll(cause: unknown): void {
    for (const guest of [...this.guests.keys()]) {
      guest.dismiss({ kind: 'end', failure: toFailure(cause, true) });
      this.drop(guest);
    }
  }

  private closeForGood(cause: unknown): void {
    this.finalCause = cause;
    this.lobby?.close();
    this.farewell = new Promise((resolve) => {
      const timer = setTimeout(resolve, FAREWELL_MS);
      this.onLastGone = () => {
        clearTimeout(timer);
        resolve();
      };
    });
    for (const guest of this.guests.keys()) guest.dismiss({ kind: 'end', failure: toFailure(cause), isFinal: true });
  }
}
