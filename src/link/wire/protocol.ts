// The wire protocol, version 1. Every later release must go on reading these frames.
// Frames are arrays, which are cheaper to clone than objects. A reader ignores extra items at the end, and kinds that
// it doesn't know.

export const TAG = 'busbar';
export const VERSION = 1;

/** A random whole number that stands for one link, one bus or one realm. */
export type Id = number;

export const newId = (): Id => Math.ceil(Math.random() * Number.MAX_SAFE_INTEGER);

/** As the receiver of a command: whoever the transport picks. */
export const ANYONE: Id = 0;

/** As the name in an offer: any command may be tried here, because a gateway or a link yet to start lies beyond. */
export const ANY_COMMAND = '';

/** How many links a command may cross. */
export const MAX_HOPS = 16;

/** A command that can be reached, and across how many further links. */
export type Offer = [name: string, distance: number];

/** Orders the writes of a retained value: by time, and then by writer. */
export type Stamp = [time: number, writer: Id];

/** A stamp counts microseconds. Each write takes at least one, so in larger steps a burst would run ahead of the clock. */
export const timeNow = (): number => Date.now() * 1000;

/** An `Error`, or any other thrown value. */
export type Failure =
  | {
      name: string;
      message: string;
      stack?: string;
      code?: string | number;
      cause?: Failure;
      errors?: Failure[];
      fields?: Record<string, unknown>;
    }
  | { value?: unknown };

export type Body =
  /** Asks each peer for its offer. */
  | [kind: 'hello']
  /** All that the sender serves. The first one also says that it is ready. A socket's client adds its clock. */
  | [kind: 'offer', realm: Id, offers: Offer[], time?: number]
  /** The sender has closed its link for good, or its page is going away and may come back. */
  | [kind: 'bye', forGood: boolean]
  /** `via` lists the buses that have heard it. The first of them gave it `serial`, which only ever rises. */
  | [kind: 'event', name: string, args: unknown[], via: Id[], serial: number, stamp?: Stamp]
  /** Asks for a retained value that is later than `stamp`. `question` tells it from others, in a ring. */
  | [kind: 'want', name: string, stamp: Stamp, question: Id]
  /** The answer. Unlike an event, it is heard only by a holder whose own value is earlier. */
  | [kind: 'value', name: string, args: unknown[], stamp: Stamp]
  /** A payload or a value comes last, so that JSON can leave it out when it is `undefined`. */
  | [kind: 'call', to: Id, call: number, name: string, hops: number, payload?: unknown]
  | [kind: 'progress', to: Id, call: number, value?: unknown]
  | [kind: 'result', to: Id, call: number, value?: unknown]
  | [kind: 'error', to: Id, call: number, name: string, error: Failure]
  | [kind: 'abort', to: Id, call: number, name: string, reason: Failure];

export type Kind = Body[0];

export type Frame<Of extends Kind = Kind> = Extract<
  [tag: typeof TAG, version: typeof VERSION, from: Id, ...Body],
  { 3: Of }
>;
