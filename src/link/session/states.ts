// The states of a link. The session owns its link's state, and `enter` there is the one way to change it.

import { Stage } from '../routing/members.js';

/** Whether a link has a peer: `'waiting'` for one, `'open'` with one, or `'closed'` for good. */
export type LinkStatus = 'waiting' | 'open' | 'closed';

export const enum State {
  /** At the start, when the one peer has left, and between owned endpoints. A peer's answer leads to Greeted. */
  Waiting,
  /** The hub opens it once no other link of a pool is about to answer. */
  Greeted,
  /** The start on a broadcast channel. A peer's answer leads to Gathering. */
  Alone,
  /** After a pause for more peers to answer, it is Open. */
  Gathering,
  Open,
  /** Nobody is there, and nothing waits for anybody: a channel that all have left, a hidden page, NATS while it is away. */
  Deserted,
  /** By `close`, the signal, or the end of an endpoint that is not made again. */
  Closed,
}

/** For each state, what routing does with the link, and what its user is told. */
export const STATES: Record<State, [Stage, LinkStatus]> = [
  [Stage.Waiting, 'waiting'],
  [Stage.Greeted, 'waiting'],
  [Stage.Listening, 'waiting'],
  [Stage.Listening, 'open'],
  [Stage.Open, 'open'],
  [Stage.Open, 'waiting'],
  [Stage.Open, 'closed'],
];
