// An emitter's state, and how it is found from the emitter.

import type { ErrorHandler } from './errors.js';
import { ownValue } from './hidden.js';
import type { AnyFunction } from './event-map.js';
import type { Entry, Placement, Registry } from './registry.js';
import { Table } from './table.js';

/** What a subscription has beyond its handler; a plain one has none of it. */
export interface Extras extends Placement {
  /** The handler as it was given. The entry's own may wrap it, for a context or a `once`. */
  given: AnyFunction;
  /** Unsubscribes, and lets go of the signal. */
  stop: () => void;
}

export type Subscription = Entry<Extras | undefined>;

export const enum Phase {
  Idle,
  Running,
  Stopped,
}

/** Options of `new Emitter` and `new Bus`. */
export interface EmitterOptions {
  /** Receives what handlers throw, so that `trigger` doesn't throw it, and what their promises reject with. */
  onError?: ErrorHandler;
}

export interface EmitterState extends Registry<Extras | undefined> {
  owner: object;
  options: EmitterOptions | undefined;
  /** That of the emitter's innermost event. */
  phase: Phase;
}

export const STATE = /* @__PURE__ */ Symbol();

export type Stateful = { [STATE]?: EmitterState };

// One literal avoids the second allocation that adding fields to `createRegistry()` would take.
export const createState = (owner: object, options?: EmitterOptions): EmitterState => {
  return {
    lists: new Table(),
    patterns: undefined,
    matches: undefined,
    isPlain: !options?.onError,
    clock: 0,
    room: 0,
    __v_skip: true,
    owner,
    options,
    phase: Phase.Idle,
  };
};

export const stateOf = (emitter: object): EmitterState => {
  const state = (emitter as Stateful)[STATE];
  // Comparing owners avoids a property descriptor for each call. A shared helper for it slows every trigger.
  return state !== undefined && state.owner === emitter ? state : ownState(emitter);
};

function ownState(emitter: object): EmitterState {
  return ownValue(emitter, STATE, createState);
}

export const givenHandler = (entry: Subscription): AnyFunction => entry.details?.given ?? entry.handler!;
