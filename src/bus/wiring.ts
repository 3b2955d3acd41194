// What pipes and links see of a bus. They may come from another copy of Busbar, or another release,
// so these shapes can gain members but never change one.

import { expected } from '../core/checks.js';

export const WIRING = /* @__PURE__ */ Symbol.for('busbar.wiring');

/** Goes along with one event from bus to bus. Links add to it. */
export interface Trail {
  /** The buses of this realm that have heard it. */
  heard: Set<Wiring>;
}

/** Takes an event onward, after the bus's own handlers. */
export type Relay = (name: string, args: unknown[], trail: Trail) => void;

/** Where the outcome of a command goes. */
export interface Reply {
  resolve(result: unknown): void;
  reject(error: unknown): void;
  progress(value: unknown): void;
}

/** Tells whoever runs a command that its sender has stopped waiting. */
export type Cancel = (reason: unknown) => void;

/** The links of a bus and all its children, as far as a bus needs to know them. */
export interface Links {
  /** Whether `bus` has yet to hear this event. */
  admits(bus: Wiring, name: string, trail: Trail): boolean;
  /** Sends a command that has no local handler to a peer, if there may be one for it. */
  request(bus: Wiring, name: string, payload: unknown, reply: Reply): Cancel | undefined;
  /** Called when a command gains or loses a handler. */
  changed(): void;
}

export interface Wiring {
  parent: Wiring | undefined;
  /** What comes before a name on its way to the parent: nothing, or the namespace and a dot. */
  prefix: string;
  /** One object for a bus and all its children. */
  family: { links?: Links };
  /** Triggers an event, unless this bus has heard it already. */
  deliver: Relay;
  /** Passes matching events to `relay`, and returns a function that ends it. */
  relay(pattern: string, relay: Relay): () => void;
  /** Runs a command on a handler of this bus or an ancestor, if there is one. */
  serve(name: string, payload: unknown, reply: Reply): Cancel | undefined;
  /** The names of the commands that this bus itself handles. */
  handled(): string[];
}

export function wiringOf(bus: unknown): Wiring {
  const wiring = (bus as { [WIRING]?: Wiring } | undefined)?.[WIRING];
  if (!wiring) throw expected('a Bus', bus);
  return wiring;
}
