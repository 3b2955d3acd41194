// Runs the handlers of one event, until it ends or is stopped, and then deals with their errors.
//
// Arguments are only ever passed on whole, by `apply`. Engines then make no array for them, as Firefox
// does for a spread that follows other arguments.
/* eslint-disable prefer-rest-params */

import { checkName } from './checks.js';
import { report, type ErrorHandler } from './errors.js';
import { enter, hasRunaway, keep, nesting } from './nesting.js';
import type { AnyFunction } from './event-map.js';
import { listFrom, match, type Placement } from './registry.js';
import { Phase, stateOf, type EmitterState, type Subscription } from './state.js';

/** A subscription, or anything else that runs as a part of an event. */
export interface Step {
  handler: AnyFunction | undefined;
  details?: Placement;
}

export function settle(state: EmitterState, name: string, errors: unknown[], outerPhase: Phase): void {
  // A loop's error passes through its inner events, so that onError hears of it once.
  report(errors, name, outerPhase && hasRunaway(errors) ? undefined : state.options?.onError);
}

/**
 * Whether a value has the `then` of a real promise. Any other `then` may start some work, as that of a query builder
 * does. The class is known by its name, because each frame has a `Promise` of its own.
 */
export function isPromise(value: Partial<Promise<unknown>>): value is Promise<unknown> {
  if (typeof value.then !== 'function') return false;
  const promiseClass = value.constructor?.name === 'Promise' ? value.constructor : Promise;
  return value.then === promiseClass.prototype.then;
}

/** Gives the rejection of a promise that a handler returned to `onError`, or else to `fallback`, or else to the platform. */
export function watch({ options }: EmitterState, result: object, name: string, fallback?: ErrorHandler): void {
  const onError = options?.onError ?? fallback;
  if (onError && isPromise(result)) result.then(undefined, (error) => onError.call(options, error, name));
}

/** Runs an event of the emitter that is its `this`. */
type Runner = (this: object, name: string, ...args: unknown[]) => void;

/** A pattern's handler gets the event's name first. */
export const callHandler = (
  { handler, details }: Step,
  emitter: object,
  name: string,
  args: unknown[],
): ReturnType<AnyFunction> => {
  // One argument, the usual case, avoids spreading an array.
  if (args.length === 1)
    return details?.isPattern ? handler?.call(emitter, name, args[0]) : handler?.call(emitter, args[0]);
  return handler?.apply(emitter, details?.isPattern ? [name, ...args] : args);
};

/** Runs all that a name matches, by priority. */
const runMatches: Runner = function (name, ...args) {
  checkName(name);
  const state = stateOf(this);
  if (state.isPlain) return;
  const steps = match(state, name);
  const depth = enter(name);
  const { phase } = state;
  let errors;
  state.phase = Phase.Running;
  try {
    for (let index = 0; index < steps.length && state.phase === Phase.Running; index++) {
      try {
        // The rule of `callHandler`, without the array that it needs.
        const { handler, details } = steps[index];
        const result = details?.isPattern ? handler?.apply(this, arguments as never) : handler?.apply(this, args);
        if (result) watch(state, result, name);
      } catch (error) {
        errors = keep(errors, error, name);
      }
    }
    if (errors !== undefined) settle(state, name, errors, phase);
  } finally {
    nesting.depth = depth;
    state.phase = phase;
  }
};

/** Where an event goes on after `entry`, whose neighbour was `next`, once a handler has changed something. */
function resume(
  state: EmitterState,
  entry: Subscription,
  next: Subscription,
  started: number,
): Subscription | undefined {
  const isDue = ({ order }: Subscription): boolean =>
    state.phase === Phase.Running && order > entry.order && order < started;
  return isDue(next) ? (next.handler ? next : listFrom(state.lists[entry.name]).filter(isDue)[0]) : undefined;
}

/** Triggers an event. On a plain emitter it walks the name's own ring, which avoids looking up its matches. */
export const dispatch: Runner = function (name, ...args) {
  const state = stateOf(this);
  const first = state.isPlain === true ? state.lists[name] : null;
  if (first == null) return runMatches.apply(this, arguments as never);
  let entry = first;
  const depth = enter(name);
  const { phase, clock } = state;
  let errors;
  state.phase = Phase.Running;
  try {
    do {
      const { next } = entry;
      try {
        entry.handler!.apply(this, args);
      } catch (error) {
        errors = keep(errors, error, name);
      }
      entry = state.clock === clock ? next : (resume(state, entry, next, clock) ?? first);
    } while (entry !== first);
    if (errors !== undefined) settle(state, name, errors, phase);
  } catch (error) {
    // Restoring here and below avoids the cost that a `finally` adds to every event.
    nesting.depth = depth;
    state.phase = phase;
    throw error;
  }
  nesting.depth = depth;
  state.phase = phase;
};
