// What the links of a bus and their hub know of each other. They may come from different copies and releases of
// Busbar, so these shapes can gain members but never change one. What is optional may be missing in the first release.

import type { Cancel, Few, Links, Reply, Trail, Wiring } from '../../bus/wiring.js';
import type { Id, Offer, Stamp } from '../wire/protocol.js';

/** How far along a link is, as far as routing cares. */
export const enum Stage {
  /** Events and commands wait. */
  Waiting,
  /** They still do, but a peer has answered. */
  Greeted,
  /** Events go out. A command that no peer offers waits, as more peers may be about to answer. */
  Listening,
  Open,
}

export interface Peer {
  id: Id;
  /** What it serves; `turn` tells when it last had that command. */
  offers: Map<string, { distance: number; turn: number }>;
  /** It has let a command time out and said nothing since, so others are preferred. */
  isSilent?: boolean;
  /** How many of our commands it has. */
  load?: number;
}

/** A value as it was at some moment, and what in the copy is to be moved. */
export type Snapshot<Value> = [value: Value, moved: object[]];

/** One link, as its hub sees it. */
export interface Member {
  bus: LinkedBus;
  /** The hub sets it only to open a link that has been greeted. */
  state: Stage;
  peers: Map<Id, Peer>;
  /** Whether `outgoing` and `incoming` let a name through. */
  sends(name: string): boolean;
  takes(name: string): boolean;
  call(peer: Peer, name: string, payload: unknown, reply: Reply, hops: number, moved?: object[]): Cancel;
  /** Tells the peers what can now be reached through this link. */
  offer(offers: Offer[]): void;
  /** Copies the payload of a command that is going to wait for this link. */
  snapshot?(name: string, payload: unknown): Snapshot<unknown>;
  /** What the first release's links have called when they are opened. */
  markReady?(): void;
  id?: Id;
  label?: string;
  status?: string;
  outgoing?: readonly string[];
  incoming?: readonly string[];
  concurrency?: number;
  /** Asks the peers for a retained value, and gives them one. */
  ask?(name: string, stamp: Stamp, question: Id): void;
  answer?(name: string, args: unknown[], stamp: Stamp): void;
}

/** Tries to go, and says whether it is done waiting. */
export type Waiter = (isClosing: boolean, cause?: unknown) => boolean;

export interface Hub extends Links {
  /** The links whose peers may be sent commands. */
  routes: Set<Member>;
  /** Those whose peers are not: a server's clients. Their coming and going costs the others nothing. */
  guests: Set<Member>;
  /** What waits for a link, in order. */
  waiting: Set<Waiter>;
  request(
    bus: Wiring,
    name: string,
    payload: unknown,
    reply: Reply,
    source?: Member,
    hops?: number,
  ): Cancel | undefined;
  /** Sends the offers that have changed, so that nothing sent after a change overtakes them. */
  flush(): void;
  /** Called when a link has come, gone, or heard from a peer. */
  review(isClosing?: boolean, cause?: unknown): void;
}

/** What links add to an event's trail. */
export interface LinkTrail extends Trail {
  serial?: number;
  /** The links of this realm that it has come or left by. */
  passed?: Few<Member>;
  /** The one that it came by. */
  from?: Member;
  /** On a write of a retained value. */
  stamp?: Stamp;
  /** It brings a holder up to date, and is news to nobody else. */
  isCatchUp?: boolean;
}

/** What a bus knows of a retained value that it holds, or that a peer has asked for. */
export interface Slot {
  /** That of the value which is held, or else of the last that was passed on. */
  stamp: Stamp;
  /** The latest time that it has seen. */
  clock: number;
  /** The link that asked, or `ANYONE` after several. */
  wantedBy?: Id;
  /** That of the child which last wrote the value, as a question doesn't go down. */
  below?: Slot;
  holder?: { get(): unknown; take(value: unknown): void };
}

/** What links keep on a bus. */
export interface LinkedBus extends Wiring {
  id?: Id;
  serial?: number;
  slots?: Map<string, Slot>;
  recentSlots?: Set<string>;
  /** The questions for retained values that it has passed on lately. */
  questions?: Set<Id>;
  /** Whether an event has yet to come by any link. */
  isNew?: (origin: Id, serial: number, name: string) => boolean;
}

/** Every link of a bus's family. */
export function membersOf({ family }: Wiring): Member[] {
  const { routes = [], guests = [] } = (family.links ?? {}) as Partial<Hub>;
  return [...routes, ...guests];
}
