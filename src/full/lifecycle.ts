// The state of a link, what moves it from one state to another, and what each state means to its hub and its user.

import type { Relay } from '../bus/wiring.js';
import { watchExit } from '../link/exit.js';
import { createNews, type LinkStatus } from '../link/status.js';
import type { LinkRoute } from '../retained/route.js';
import { Stage, type Member } from '../routing/members.js';
import type { Context } from './carrier.js';
import type { CommonLinkOptions } from './options.js';

interface Meaning {
  stage: Stage;
  status: LinkStatus;
  /**
   * Whether the hub and the bus know of the link. If they don't, nothing keeps it or its endpoint from being collected.
   */
  isAttached: boolean;
}

const STATES = {
  /** The link has no transport yet. */
  new: { stage: Stage.Waiting, status: 'waiting', isAttached: false },
  /**
   * A peer is expected: at the start, between owned endpoints, and while a window reloads. The peer's offer leads to
   * `greeted`.
   */
  starting: { stage: Stage.Waiting, status: 'waiting', isAttached: true },
  /** A peer has answered. The hub moves the link on to `open` once no other link of a pool is about to answer. */
  greeted: { stage: Stage.Greeted, status: 'waiting', isAttached: true },
  /** The link has started on a broadcast channel, and no peer has answered yet. A peer's offer leads to `gathering`. */
  alone: { stage: Stage.Listening, status: 'waiting', isAttached: true },
  /** A first peer on the channel has answered. After a pause for more peers to answer, the link moves on to `open`. */
  gathering: { stage: Stage.Listening, status: 'open', isAttached: true },
  open: { stage: Stage.Open, status: 'open', isAttached: true },
  /**
   * The link is in this state from a `join` until the server has decided on every room. It takes the place of
   * `greeted`, and leads to `open`.
   */
  joining: { stage: Stage.Waiting, status: 'open', isAttached: true },
  /**
   * Events go out, although no peer is known. All the peers have left the channel, or the page is hidden, or the NATS
   * server is away.
   */
  empty: { stage: Stage.Open, status: 'waiting', isAttached: true },
  /**
   * The link's one peer has left and is not expected back, so nothing waits for it. A new peer's offer leads to
   * `greeted`.
   */
  detached: { stage: Stage.Waiting, status: 'waiting', isAttached: false },
  /**
   * The link has ended: by `close`, by its signal, or because its endpoint has ended and is not made again. No state
   * follows this one.
   */
  closed: { stage: Stage.Open, status: 'closed', isAttached: false },
} satisfies Record<string, Meaning>;

export type State = keyof typeof STATES;

export interface Lifecycle {
  readonly state: State;
  readonly status: LinkStatus;
  readonly isAttached: boolean;
  readonly ready: Promise<void>;
  /** The one way to change the state. `cause` says why the link has lost its peer. */
  enter(state: State, cause?: unknown): void;
}

export interface LifecycleParts {
  member: Member;
  /** Takes the bus's outgoing events while the link is attached. */
  relay: Relay;
  route: LinkRoute;
  onStatus: CommonLinkOptions['onStatus'];
  /** Called at each change, before the user hears of it. */
  onEnter(state: State, cause: unknown): void;
}

export function createLifecycle(
  context: Context,
  { member, relay, route, onStatus, onEnter }: LifecycleParts,
): Lifecycle {
  const { bus, hub } = context;
  const news = createNews(context, onStatus);
  let stops: (() => void)[] = [];

  function attach(): void {
    hub.routes.add(member);
    stops = member.outgoing!.map((pattern) => bus.relay(pattern, relay));
    stops.push(watchExit());
  }

  function detach(): void {
    hub.routes.delete(member);
    for (const stop of stops.splice(0)) stop();
  }

  function enter(state: State, cause?: unknown): void {
    if (lifecycle.state === 'closed') return;
    const before: Meaning = STATES[lifecycle.state];
    const { stage, status, isAttached }: Meaning = STATES[state];
    Object.assign(lifecycle, { state, status, isAttached });
    member.state = stage;
    member.status = status;
    if (isAttached && !before.isAttached) attach();
    if (!isAttached && before.isAttached) detach();
    onEnter(state, cause);
    hub.queue.invalidate(cause !== undefined || state === 'closed' ? { cause } : undefined);
    if (status !== before.status) news.announce(status, cause);
    route.enter(lifecycle.isAttached);
  }

  const lifecycle: Lifecycle = { state: 'new', status: 'waiting', isAttached: false, ready: news.ready, enter };
  return lifecycle;
}
