// What links say to each other. fields.ts turns these messages into frames.

import type { Failure, Id, Offer, Stamp } from './protocol.js';

interface Base<Kind extends string> {
  kind: Kind;
  /** The id of the link that sends the message. */
  from: Id;
}

/** Asks each peer for its offer. */
export interface Hello extends Base<'hello'> {
  /** The sender has had another connection, and has forgotten the commands that were in flight on it. */
  isRestart?: boolean;
  /** The server's limits. Only a server sends them, to its client. */
  terms?: Terms;
  /**
   * The client's clock, which a client sends to a server that has told its terms. After this `hello` the client sends
   * its requests for retained values, and then its offer.
   */
  time?: number;
}

/**
 * The limits of a server that its client can keep to by itself. A limit of `Infinity` arrives as `null`, because it is
 * sent as JSON.
 */
export interface Terms {
  maxFrameSize?: number;
  maxNameLength?: number;
  maxDepth?: number;
  maxCommands?: number;
}

/**
 * Lists the commands that can be reached through the sender. The sender's first offer also says that the sender is
 * ready.
 */
export interface Offering extends Base<'offer'> {
  realm: Id;
  offers: Offer[];
  /** The clock of a socket's client, in the unit of a stamp. */
  time?: number;
  edition?: number;
}

export interface Bye extends Base<'bye'> {
  /** True if the sender has closed its link. False if its page is going away, and may come back. */
  forGood: boolean;
}

/** A socket's heartbeat. */
export interface Beat extends Base<'beat'> {
  milliseconds: number;
  /** A client sets this to announce that its next message has this many characters, and may take a while to arrive. */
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
  /** The buses that have heard the event, beginning with its origin. */
  via: Id[];
  /** The number that the origin gave the event. An origin's numbers only ever rise. */
  serial: number;
  /** Set if the event writes a retained value. */
  stamp?: Stamp;
}

/**
 * Asks for a retained value that is later than `stamp`. The request stays open until its sender sends `unwant`, or goes
 * away.
 */
export interface Want extends Base<'want'> {
  name: string;
  stamp: Stamp;
  /**
   * Pairs the request with its replies. An earlier release also uses it to recognise a request that has come round a
   * ring.
   */
  requestId: Id;
  /** How many links the request had crossed before this link. An earlier release doesn't count them. */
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

/** Answers a `want` with a retained value. Unlike an event, it reaches only the holders whose own value is earlier. */
export interface Value extends Base<'value'> {
  name: string;
  args: unknown[];
  stamp: Stamp;
  /** The write's event was stopped on its way, so holders take the value and no handler runs. */
  isSilent?: boolean;
}

/**
 * Replies to a `want`, to say that every value within `depth` links of the asker has been sent. A depth of `FULL_DEPTH`
 * means that the search is complete.
 */
export interface Searched extends Base<'searched'> {
  name: string;
  requestId: Id;
  depth: number;
  /** The link that asked has too many requests open, so the sender of this reply has forgotten this request. */
  isDropped?: boolean;
}

/** Asks a server to let the sender into a room. */
export interface Join extends Base<'join'> {
  name: string;
  /** Pairs the `join` with the server's decisions on it. */
  joinId: Id;
}

export interface Leave extends Base<'leave'> {
  name: string;
}

/** Answers a `join`. A second decision, which has a `refusal`, ends the membership. */
export interface Decision extends Base<'decision'> {
  name: string;
  joinId: Id;
  /** Why the client is not in the room. It is missing if the client has been let in. */
  refusal?: string;
}

interface AboutCommand<Kind extends string> extends Base<Kind> {
  /** The id of the link that the message is for. */
  to: Id;
  /** The number that identifies the command. The command's sender chose it. */
  call: number;
}

export interface Call extends AboutCommand<'call'> {
  name: string;
  /** How many links the command had crossed before this link. */
  hops: number;
  payload?: unknown;
  /** Set if the command is a stream. It says by how many items the handler may be ahead of the reader. */
  buffer?: number;
  /** Only a stream has it. There the payload isn't last in the frame, and JSON would turn an undefined one into null. */
  hasNoPayload?: boolean;
}

/** The next items of a stream. A message has one item until full/gatherer.ts adds to it. */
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
  /** The command's result. For a stream, it is the number of items that the stream had. */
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
