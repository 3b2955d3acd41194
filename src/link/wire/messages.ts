// What links say to each other. frames.ts has the form that these messages take on the wire.

import type { Failure, Id, Offer, Stamp } from './protocol.js';

interface Base<Kind extends string> {
  kind: Kind;
  /** The link that sends it. */
  from: Id;
}

/** Asks each peer for its offer. */
export interface Hello extends Base<'hello'> {
  /** The sender has had another connection, and has forgotten the commands that were in flight on it. */
  isRestart?: boolean;
  /** From a server to its client. */
  terms?: Terms;
  /** From a client to a server that has told its terms: the client's clock. Its requests follow, and then its offer. */
  time?: number;
}

/** The limits of a server that its client can keep to by itself. JSON turns one that is lifted into `null`. */
export interface Terms {
  maxFrameSize?: number;
  maxNameLength?: number;
  maxDepth?: number;
  maxCommands?: number;
}

/** Lists the commands that can be reached through the sender. The first one also says that the sender is ready. */
export interface Offering extends Base<'offer'> {
  realm: Id;
  offers: Offer[];
  /** The clock of a socket's client, in the unit of a stamp. */
  time?: number;
  edition?: number;
}

export interface Bye extends Base<'bye'> {
  /** The sender has closed its link. Otherwise its page is going away, and may come back. */
  forGood: boolean;
}

/** A socket's heartbeat. */
export interface Beat extends Base<'beat'> {
  milliseconds: number;
  /** From a client: its next message has this many characters, and may take a while. */
  nextLength?: number;
}

/** Several frames from a server in one message. */
export interface Batch extends Base<'batch'> {
  frames: unknown[];
}

/** A part of the text of a server's long frame. */
export interface Piece extends Base<'piece'> {
  text: string;
  isLast: boolean;
}

export interface BusEvent extends Base<'event'> {
  name: string;
  args: unknown[];
  /** The buses that have heard it, beginning with its origin. */
  via: Id[];
  /** The origin's number for it, which only ever rises. */
  serial: number;
  /** There if the event writes a retained value. */
  stamp?: Stamp;
}

/** Asks for a retained value that is later than `stamp`. The request stays open until an `unwant`, or until its sender goes. */
export interface Want extends Base<'want'> {
  name: string;
  stamp: Stamp;
  /** Pairs it with its replies. An earlier release also knows by it that a request has come round a ring. */
  requestId: Id;
  /** How many links the request had crossed before this one. An earlier release doesn't count them. */
  hops?: number;
  /** The sender is waiting for `searched`. */
  needsReply?: boolean;
}

/** Closes the sender's request. */
export interface Unwant extends Base<'unwant'> {
  name: string;
}

/** Tells a server whether to ask this client for a retained value. */
export interface Has extends Base<'has'> {
  name: string;
  mayHave: boolean;
}

/** Answers a `want`. Unlike an event, it is heard only by a holder whose own value is earlier. */
export interface Value extends Base<'value'> {
  name: string;
  args: unknown[];
  stamp: Stamp;
  /** The write's event was stopped on its way, so holders take the value and no handler runs. */
  isSilent?: boolean;
}

/** Replies to a `want`: all that lies within `depth` links of the asker has been sent. `FULL_DEPTH` means everything. */
export interface Searched extends Base<'searched'> {
  name: string;
  requestId: Id;
  depth: number;
  /** The sender has too many open requests of this link's, and has forgotten this one. */
  isDropped?: boolean;
}

/** Asks a server to let the sender into a room. */
export interface Join extends Base<'join'> {
  name: string;
  /** Pairs it with its decisions. */
  joinId: Id;
}

export interface Leave extends Base<'leave'> {
  name: string;
}

/** Answers a `join`. A second one, which has a `refusal`, ends the membership. */
export interface Decision extends Base<'decision'> {
  name: string;
  joinId: Id;
  /** Why the client is not in the room. It is missing if the client has been let in. */
  refusal?: string;
}

interface AboutCommand<Kind extends string> extends Base<Kind> {
  /** The link that it is for. */
  to: Id;
  /** The number that the command's sender gave it. */
  call: number;
}

export interface Call extends AboutCommand<'call'> {
  name: string;
  /** How many links the command had crossed before this one. */
  hops: number;
  payload?: unknown;
  /** There if the command is a stream: how many items its handler may be ahead of the reader. */
  buffer?: number;
}

/** The next items of a stream. A message has one item until session/gatherer.ts adds to it. */
export interface Items extends AboutCommand<'items'> {
  /** How many items have been sent before these. */
  count: number;
  values: unknown[];
}

/** Asks whether the reader of a stream is still there. A `read` answers it. */
export interface Pulse extends AboutCommand<'pulse'> {
  /** How many items have been sent. */
  count: number;
}

/** Lets the handler of a stream go on. */
export interface Read extends AboutCommand<'read'> {
  /** How many items the reader has finished with. */
  count: number;
}

export interface Progress extends AboutCommand<'progress'> {
  value?: unknown;
}

export interface Result extends AboutCommand<'result'> {
  /** For a stream, how many items it had. */
  value?: unknown;
}

/** The payload of a command that reached no handler. Its sender may try another peer with it. */
export interface Returned {
  payload?: unknown;
  /** The command is a stream, and has had to pass over a peer of an earlier release. */
  hasMetOlderPeer?: boolean;
}

export interface Rejection extends AboutCommand<'error'> {
  name: string;
  failure: Failure;
  returned?: Returned;
}

/** The command's sender has stopped waiting. */
export interface Abort extends AboutCommand<'abort'> {
  name: string;
  failure: Failure;
}

/** Asks a hub to return a command that still waits there, because the sender has found a handler elsewhere. */
export type Recall = AboutCommand<'recall'>;

export type Greeting = Hello | Offering | Bye;

export type CommandMessage = Call | Progress | Result | Rejection | Abort | Recall | Items | Pulse | Read;

export type RetainedMessage = Want | Unwant | Has | Value | Searched;

export type RoomMessage = Join | Leave | Decision;

export type Message = Greeting | Beat | Batch | Piece | BusEvent | RetainedMessage | CommandMessage | RoomMessage;
