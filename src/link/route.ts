// What a link and the hub of its bus know of each other. `link` and `linkNats` may come from
// different copies of Busbar, so these shapes can gain members but never change one.

import type { Cancel, Links, Reply, Trail, Wiring } from '../bus/wiring.js';
import type { Id, Offer } from './protocol.js';

export const enum State {
  /** No peer has answered yet. Events and commands wait. */
  Waiting,
  /** A peer has answered, and the hub is about to open the link. */
  Greeted,
  /** On a broadcast channel: events go out, but more peers may be about to answer. */
  Listening,
  Open,
}

export interface Peer {
  id: Id;
  /** What it serves; `turn` tells when it last had that command. */
  offers: Map<string, { distance: number; turn: number }>;
  /** It has let a command time out and said nothing since, so others are preferred. */
  isSilent?: boolean;
}

/** A value as it was at some moment, and what in the copy is to be moved. */
export type Snapshot<Value> = [value: Value, moved: Transferable[]];

export interface Route {
  bus: Wiring;
  state: State;
  peers: Map<Id, Peer>;
  /** Whether `outgoing` and `incoming` let a name through. */
  sends(name: string): boolean;
  takes(name: string): boolean;
  call(peer: Peer, name: string, payload: unknown, reply: Reply, hops: number, moved?: Transferable[]): Cancel;
  /** Tells the peers what can now be reached through this link. */
  offer(offers: Offer[]): void;
  /** Copies the payload of a command that is going to wait for this link. */
  snapshot?(name: string, payload: unknown): Snapshot<unknown>;
  /** Called once a peer has answered and the link may be used. */
  markReady?(): void;
}

export interface Hub extends Links {
  routes: Set<Route>;
  /** What waits for a link, in order. Each tries to go, and says whether it is done waiting. */
  waiting: Set<(isClosing: boolean) => boolean>;
  request(bus: Wiring, name: string, payload: unknown, reply: Reply, source?: Route, hops?: number): Cancel | undefined;
  /** Sends the offers that have changed, so that nothing sent after a change overtakes them. */
  flush(): void;
  /** Called when a link has come, gone, or heard from a peer. */
  review(isClosing?: boolean): void;
}

/** What links add to an event's trail, from the first one that it meets. */
export interface LinkTrail extends Trail {
  via?: Id[];
  serial?: number;
  /** The links of this realm that it has come or left by. */
  passed?: Set<object>;
}

/** What links keep on a bus. */
export interface LinkedBus extends Wiring {
  id?: Id;
  serial?: number;
}
