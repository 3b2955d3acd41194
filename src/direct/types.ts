// What the parts of a direct link know of each other. The links of one bus may come from different copies of Busbar, so
// these shapes can gain members, but an existing member must never change.

import type { Links } from '../bus/wiring.js';
import type { BaseMember, Snapshot } from '../link/member.js';
import type { Reporter } from '../link/report.js';
import type { Visitor } from '../socket/visit.js';
import type { Body } from '../wire/frames.js';
import type { Returned } from '../wire/messages.js';
import type { Failure, Id } from '../wire/protocol.js';
import type { Item, Queue } from './queue.js';

/**
 * A command in flight, on the side that has sent it or on the side that serves it. It has a method for each kind of
 * frame that it expects, which gets the fields that follow the number of the call.
 */
export interface Exchange {
  peer: Id;
  /** The peer is gone, or has forgotten the command. */
  drop(cause: unknown): void;
  progress?(value: unknown): void;
  items?(count: number, values: unknown[]): void;
  pulse?(count: number): void;
  result?(value: unknown): void;
  error?(name: string, failure: Failure, returned?: Returned): void;
  abort?(name: string, failure: Failure): void;
  read?(count: number): void;
}

/**
 * The link at the other side. There is more than one only on a channel, or if the other side has linked several buses
 * to the same endpoint.
 */
export interface Peer {
  id: Id;
  /** The page, worker or process that the peer is in. */
  realm: Id;
  /** Its edition of the protocol. */
  edition: number | undefined;
  /** The commands that the peer can reach, by name. */
  offers: Map<string, unknown>;
}

/** The rooms of a link to a server. A link has none until the first `join`. */
export interface Rooms {
  /** For an error, what events and commands wait for, if that is a decision. */
  awaited(): string | undefined;
  /** Adds a visitor to a room, and returns a function that ends the visit. */
  enter(name: string, visitor: Visitor): () => void;
  /** Whether events and commands have to wait for the server's decision. */
  holdsBack(): boolean;
  /** Called when the link may have gained or lost its server, or has closed, before anything that waited leaves. */
  review(): void;
  decide(name: string, joinId: Id, refusal?: string | null): void;
}

/** One direct link. */
export interface Member extends BaseMember {
  label: string;
  report: Reporter;
  hub: Hub;
  peers: Map<Id, Peer>;
  /** The commands in flight that this side has sent, by the number of their call. */
  sent: Map<number, Exchange>;
  /** Numbers the calls. */
  calls: number;
  /** When the link last sent a command, as a place in the line of bus/line.ts. */
  turn: number;
  /** The events that wait for a peer. */
  waiting: Set<Item>;
  /** Why the link last lost its peer. */
  cause?: unknown;
  rooms?: Rooms;
  /** Whether events and commands wait, for a peer that is expected or for a decision on a room. */
  holdsBack(): boolean;
  /** Whether the link has as many commands in flight as it may. */
  isFull(): boolean;
  /** Returns the objects to transfer, among the user's values in a message about `name`. */
  toMove(name: string, values: unknown[]): object[] | undefined;
  copy<Value>(name: string, value: Value, moved?: object[]): Snapshot<Value>;
  /** Posts a message at once. What it throws has `name` in it. */
  post(name: string, body: Body, moved?: object[]): void;
  /** Tells the peers if the commands that they can reach have changed. */
  offer(): void;
}

/** What the direct links of a bus and its children share. */
export interface Hub extends Links, Queue {
  isDirect: true;
  /** The links that have a peer or expect one. The inspector reads this too. */
  routes: Set<Member>;
  /** The commands that wait for a peer or a place. */
  waiting: Set<Item>;
  /** Sends any offers that have changed, so that nothing sent after a change overtakes them. */
  flush(): void;
}
