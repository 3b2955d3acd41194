// What the links of a bus and their hub know of each other. They may come from different copies and releases of
// Busbar, so these shapes can gain members but never change one. What is optional may be missing in an earlier release.

import type { Cancel, Few, Links, Reply, Trail, Wiring } from '../../bus/wiring.js';
import type { Returned } from '../wire/messages.js';
import type { Id, Offer, Stamp } from '../wire/protocol.js';
import type { Filter } from './filter.js';
import type { Queue } from './queue.js';

/** What routing may do with a link. session/lifecycle.ts gives the stage of each of a link's states. */
export const enum Stage {
  /** Events and commands wait for a peer. */
  Waiting,
  /** They still wait, but a peer has answered. */
  Greeted,
  /** Events go out. A command that no peer offers waits, as more peers may be about to answer. */
  Listening,
  /** Nothing waits for this link. */
  Open,
}

export interface PeerOffer {
  /** How many further links lie between the peer and the handler. */
  distance: number;
  /** When the peer last had this command, by the hub's count of commands. */
  turn: number;
}

/** The link at the other side, or one of those on a channel. */
export interface Peer {
  id: Id;
  /** The commands that it can reach. Each `offer` message replaces the map. */
  offers: Map<string, PeerOffer>;
  /** Which commands it is a gateway for. Without this list, a peer that offers `GATEWAY` is one for all of them. */
  gateways?: Gateway[];
  /** The page, worker or process that it is in. */
  realm?: Id;
  /** Its edition of the protocol. */
  edition?: number;
  /** It has let a command time out and said nothing since, so others are preferred. */
  isSilent?: boolean;
  /** How many of our commands it has. */
  load?: number;
  /** How many of those it only passes on, having no handler of its own for them. */
  passing?: number;
  /** A server refuses more commands in flight than this. It is set only until the commands that had waited have left. */
  pace?: number;
}

/** A peer is a gateway for the commands that it may turn out to reach: by NATS, or by a link that waits for its peer. */
export interface Gateway {
  pattern: string;
  matches: Filter;
  distance: number;
}

/** A value as it was at some moment, and what in the copy is to be moved. */
export type Snapshot<Value> = [value: Value, moved: object[]];

/** What routed a command to a link, and can route it anew. */
export interface Sender {
  /** The command has reached no handler. `returned` is missing if the payload has not come back with it. */
  takeBack(returned?: Returned): void;
  /** Whether it has a better way for a command that the peer can't pass to a handler yet. */
  wantsBack(): boolean;
}

/** Goes with a command that came by a link, so that the link and the hub can return it to its sender. */
export interface Receipt {
  /** The hub sets this before it rejects a command that reached no handler. */
  returned?: Returned;
  /** What in the returned payload has to be moved. */
  moved?: object[];
  /** The hub sets this while it has the command, and the link calls it when the sender asks for the command back. */
  onRecall?: () => void;
}

export interface LinkReply extends Reply {
  receipt?: Receipt;
}

/** One link, as its hub sees it. */
export interface Member {
  bus: LinkedBus;
  /** Its stage, under the name that 0.1.0 gave it. To open a link that has been greeted, the hub sets this, and then calls `markReady`. */
  state: Stage;
  markReady?(): void;
  peers: Map<Id, Peer>;
  /** Whether `outgoing` lets a name out. A link to a window first looks whether that has closed, and if so ends. */
  sends(name: string): boolean;
  /** Whether `incoming` lets a name in. */
  takes(name: string): boolean;
  /** Sends a command to one of its peers at once. */
  call(peer: Peer, name: string, payload: unknown, reply: Reply, hops: number, moved?: object[], by?: Sender): Cancel;
  /** Asks its peers for the commands that they can't pass to a handler yet, and that their senders want back. */
  recall?(): void;
  /** Tells the peers what can now be reached through this link. */
  offer(offers: Offer[]): void;
  /** Copies the payload of a command that is going to wait for this link. */
  snapshot?(name: string, payload: unknown): Snapshot<unknown>;
  /** Gives an error to the link's `onError`. It needs no `this`. */
  report?: (error: unknown) => void;
  id?: Id;
  label?: string;
  status?: string;
  outgoing?: readonly string[];
  incoming?: readonly string[];
  concurrency?: number;
  /** Whether values cross as JSON, and not as clones. */
  isJson?: boolean;
  isBroadcast?: boolean;
  /** By these, a copy of 0.2.0 asks the link's peers for a retained value, and gives them one. */
  ask?(name: string, stamp: Stamp, requestId: Id): void;
  answer?(name: string, args: unknown[], stamp: Stamp): void;
}

/** What is kept of a link that has lost its peer and left the hub, to explain a `NO_HANDLER`. It refers to no endpoint. */
export interface Departure {
  busId: Id;
  sends: Filter;
  /** A whole sentence, with a space before it. */
  reason: string;
}

/** How a link of an earlier release waits. It tries to go, and says whether it is done waiting. */
export type Waiter = (isClosing: boolean, cause?: unknown) => boolean;

/** All the clients that `acceptSocket` has linked to one bus. They are sent no commands, and nothing waits for them. */
export interface Host {
  clients: Iterable<Member>;
  /** Tells the clients of a change in what they can reach. */
  updateOffers(): void;
}

export interface Hub extends Links {
  /** The links whose peers may be sent commands. */
  routes: Set<Member>;
  /** The clients of a server's that a copy of 0.2.0 has accepted. */
  guests: Set<Member>;
  hosts: Set<Host>;
  departures: Set<Departure>;
  queue: Queue;
  /** Where the links of earlier releases put what waits. earlier-releases.ts leads it into `queue`. */
  waiting: Set<Waiter>;
  /** `source` is the link that brought the command, if one did, and `hops` is how many links it has crossed. */
  request(
    bus: Wiring,
    name: string,
    payload: unknown,
    reply: LinkReply,
    source?: Member,
    hops?: number,
  ): Cancel | undefined;
  explain(bus: Wiring, name: string): string;
  /** Sends any offers that have changed, so that nothing sent after a change overtakes them. */
  flush(): void;
  /** Called when a link has come or gone, or has heard from a peer. `isLoss` says that it has lost a peer. */
  review(isLoss?: boolean, cause?: unknown): void;
}

/** What links add to an event's trail. */
export interface LinkTrail extends Trail {
  serial?: number;
  /** The links of this realm that it has come or left by. */
  passed?: Few<Member>;
  /** The link that it came by. */
  from?: Member;
  /** There on a write of a retained value. */
  stamp?: Stamp;
  /** It brings a holder up to date, and is news to nobody else. */
  isCatchUp?: boolean;
  /** It is a client's write that had no stamp. Its writer holds nothing, so stopping it on the server still undoes it. */
  isUndoable?: boolean;
  /** A holder of this realm has taken its value. */
  isHeld?: boolean;
}

/** A retained value on one bus. A copy of 0.2.0 also makes slots with no holder, for the values that it passes on. */
export interface Slot {
  stamp: Stamp;
  /** The latest time that the bus has seen in a stamp of this name. */
  clock: number;
  holder?: Holder;
}

/** What all who retain one name on one bus share. */
export interface Holder {
  /** Counts the changes. */
  version: number;
  subscribers: Set<() => void>;
  get(): unknown;
  take(value: unknown): void;
  /** Counts one more user in, and returns what counts that user out. */
  join(): () => void;
}

/** What links keep on a bus. */
export interface LinkedBus extends Wiring {
  id?: Id;
  serial?: number;
  slots?: Map<string, Slot>;
  /** Whether an event has yet to come by any link. */
  isNew?: (origin: Id, serial: number, name: string) => boolean;
}

/** Whether a link has its server, and sends nothing until that server has decided on a room. */
export const awaitsDecision = ({ state, status }: Member): boolean => state === Stage.Waiting && status === 'open';

/** Every link of a bus's family, but for the clients of its hosts. */
export function membersOf({ family }: Wiring): Member[] {
  const { routes = [], guests = [] } = (family.links ?? {}) as Partial<Hub>;
  return [...routes, ...guests];
}
