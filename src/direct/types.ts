// What the parts of a direct link know of each other. The links of one bus may come from different copies of Busbar, so
// these shapes can gain members, but an existing member must never change.

import type { Links } from '../bus/wiring.js';
import type { FollowUps, Letter, Medium } from '../link/letter.js';
import type { BaseMember } from '../link/member.js';
import type { CommandMessage, Decision } from '../wire/messages.js';
import type { Id } from '../wire/protocol.js';
import type { Item, Queue } from './queue.js';

/** A command in flight, on the side that has sent it or on the side that serves it. */
export interface Exchange {
  receive(message: CommandMessage): void;
  /** Ends the command on both sides. */
  fail(cause: unknown): void;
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
  /** The commands that the peer can reach, each with the number of further links before its handler. */
  offers: Map<string, { distance: number }>;
  /** How many commands the peer may have in flight. */
  places: number;
  /** When the peer was last sent a command, measured by the count of all commands. */
  turn: number;
  /** The commands in flight in each direction, by the number of their call. */
  sent: Map<number, Exchange>;
  served: Map<number, Exchange>;
}

/** The rooms of a link to a server. A link has none until the first `join`. */
export interface LinkRooms {
  /** Whether events and commands have to wait for the server's decision. */
  holdsBack(): boolean;
  /** Called when the link has gained or lost its server, or has closed, before anything that waited leaves. */
  followLink(cause: unknown): void;
  receive(decision: Decision): void;
}

/** One direct link. */
export interface Member extends BaseMember, FollowUps, Pick<Medium, 'isJson'> {
  id: Id;
  label: string;
  report: FollowUps['report'];
  hub: Hub;
  peers: Map<Id, Peer>;
  rooms?: LinkRooms;
  /** Why the link last lost its peer. */
  cause?: unknown;
  /** Whether events and commands wait, for a peer that is expected or for a decision on a room. */
  holdsBack(): boolean;
  /** Posts a letter that the queue has let go. */
  post(letter: Letter): void;
  copy<Value>(value: Value, about: Omit<Letter, 'message'>): [value: Value, moved: object[]];
  /** Tells the peers if the commands that they can reach have changed. */
  offer(): void;
}

/** What the direct links of a bus and its children share. */
export interface Hub extends Links {
  isDirect: true;
  /** The links that have a peer or expect one. The inspector reads this too. */
  routes: Set<Member>;
  outbox: Queue;
  /** The commands that wait for a peer or a place. */
  waiting: Set<Item>;
  /** Sends any offers that have changed, so that nothing sent after a change overtakes them. */
  flush(): void;
}
