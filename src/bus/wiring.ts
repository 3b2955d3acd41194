// What pipes, links and inspectors see of a bus. They may come from another copy of Busbar, or another release,
// so these shapes can gain members but never change one. What is optional may be missing in an earlier release.

import { expected } from '../core/checks.js';
import type { ErrorHandler } from '../core/errors.js';

export const WIRING = /* @__PURE__ */ Symbol.for('busbar.wiring');

/** As much of a Set as anyone uses. */
export interface Few<Item> extends Iterable<Item> {
  has(item: Item): boolean;
  add(item: Item): Few<Item>;
}

/** What a handler has returned, unless that was falsy. */
export interface Returned {
  result: unknown;
  handler: object;
  bus: Wiring;
  /** The result goes to the caller of `collect`. */
  isCollected: boolean;
}

/** The record that goes along with one event from bus to bus. Links add to it. */
export interface Trail {
  /** The buses of this realm that have heard it. */
  heard: Few<Wiring>;
  /** Once it has crossed a link, the buses of every realm that have. */
  via?: number[];
  /** Where it began in this realm, and its name there. */
  origin?: Wiring;
  name?: string;
  /** The event whose handler triggered it, and its own place in the line (see line.ts). */
  outer?: Trail;
  place?: number;
  /** How many handlers have run for it. */
  ran?: number;
  /** Whether a pipe has passed it on. */
  isPiped?: boolean;
  /** The handlers have heard its value by another way already, so only pipes and links are to get it. */
  skipsHandlers?: boolean;
  /** The origin calls this as the event's last step, even if the event was stopped. Only a bus with `pipedTo` does so. */
  onEnd?: () => void;
  /** Hears what the promises of its handlers reject with, on a bus that has no `onError`. */
  onRejection?: (error: unknown) => void;
  /** An inspector sets these two, and each bus adds what has been thrown and returned there. */
  thrown?: unknown[];
  returned?: Returned[];
}

/** Takes an event onward, after the bus's own handlers. */
export type Relay = (name: string, args: unknown[], trail: Trail) => void;

/**
 * A stream is a command of `iterate`, whose answer is a series of items. Its flow belongs to the reading end: `iterate`,
 * or the link that brought the command. The giving end is the handler's pump, or the link that takes the command on.
 */
export interface Flow {
  /** How many more items than `read` may be given. */
  readonly buffer: number;
  /** How often `give` has been called. */
  readonly given: number;
  /** How many items the reader has finished with, as far as it has told. */
  readonly read: number;
  give(item: unknown): void;
  /** Whether the reading end wants no item for now, whatever has been read. */
  mustPause?(): boolean;
  /** The giving end sets this. The reading end calls it when `read` has risen, or a pause may have ended. */
  resume?: () => void;
}

/** Where the outcome of a command goes. */
export interface Reply {
  resolve(result: unknown): void;
  reject(error: unknown): void;
  progress(value: unknown): void;
  /** The label of the link that took the command. */
  sentTo?: string;
  /** Who sent it, as `acceptSocket` was told. */
  peer?: unknown;
  /** There if the command is a stream. `resolve` then says that its last item has been given. */
  flow?: Flow;
}

/** Tells whoever runs a command that its sender has stopped waiting. */
export type Cancel = (reason: unknown) => void;

/** Sets a command going. */
export type Start = (reply: Reply) => Cancel;

/** The links of a bus and all its children, as far as a bus needs to know them. */
export interface Links {
  /** Whether `bus` has yet to hear this event. */
  admits(bus: Wiring, name: string, trail: Trail): boolean;
  /** Sends a command that has no local handler to a peer, if there may be one for it. */
  request(bus: Wiring, name: string, payload: unknown, reply: Reply): Cancel | undefined;
  /** Called when a command gains or loses a handler. */
  changed(): void;
  /** Says why `request` found no peer, in whole sentences that each have a space before them. */
  explain?(bus: Wiring, name: string): string;
  /** Whether `request` heeds a reply's `flow`. */
  carriesStreams?: boolean;
}

/** What `inspect` puts on a family of buses. */
export interface Inspector {
  /** A bus is about to hear an event. What it returns is called afterwards. */
  event(bus: Wiring, name: string, args: unknown[], trail: Trail): (() => void) | undefined;
  /** A command is about to start, by the `start` that this returns. `from` is the label of the link that brought it. */
  command(bus: Wiring, name: string, payload: unknown, start: Start, from?: string): Start;
  /** A command has gained a handler, or a link has something to tell. */
  notice(bus: Wiring, topic: 'handle' | 'blocked' | 'status', name: string, ...details: unknown[]): void;
}

type Ring = { next: Ring };

/** As much of a registry as an inspector reads: the handlers of each name form a ring, and the clock tells of changes. */
export interface HandlerTable {
  lists: Record<string, Ring | null | undefined>;
  clock: number;
}

export interface Wiring {
  parent: Wiring | undefined;
  /** What comes before a name on its way to the parent: nothing, or the namespace and a dot. */
  prefix: string;
  /** One object for a bus and all its children. */
  family: { links?: Links; inspector?: Inspector };
  /** Triggers an event, unless this bus has heard it already. */
  deliver: Relay;
  /** Passes matching events to `relay`, and returns a function that ends it. */
  relay(pattern: string, relay: Relay): () => void;
  /** Runs a command on a handler of this bus or an ancestor, if there is one. */
  serve(name: string, payload: unknown, reply: Reply): Cancel | undefined;
  /** The names of the commands that this bus itself handles. */
  handled(): string[];
  /** Its subscriptions, and its command handlers. */
  state?: HandlerTable & { options?: { onError?: ErrorHandler } };
  commands?: HandlerTable;
  /** The line that its events join. A bus of 0.1.0 has no line, and ignores `gate` and the inspector. */
  line?: object;
  /** Whether it has a pipe for this name, by which an event may reach any link. */
  pipes?(name: string): boolean;
  /** The buses that its pipes pass this name to. */
  pipedTo?(name: string): Wiring[];
  /** Whether it has ever had a pipe, which is all that 0.2.0 tells or asks. */
  hasPipes?: boolean;
  /** Says why nothing took a command, in whole sentences that each have a space before them. */
  explain?(name: string): string;
  /** Sees each event that has a relay before the handlers do, and may turn it away. */
  gate?: (name: string, args: unknown[], trail: Trail) => boolean;
}

export function wiringOf(bus: unknown): Wiring {
  const wiring = (bus as { [WIRING]?: Wiring } | undefined)?.[WIRING];
  if (!wiring) throw expected('a Bus', bus);
  return wiring;
}
