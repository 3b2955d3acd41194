// Runs the handlers of one event, until it ends or is stopped, and then deals with their errors.
//
// Arguments are only ever passed on whole, by `apply`. Engines then make no array for them, as Firefox
// does for a spread that follows other arguments.
/* eslint-disable prefer-rest-params */

import { checkName } from './checks.js';
import { report } from './errors.js';
import { enter, hasRunaway, keep, nesting } from './nesting.js';
import { listFrom, match, type AnyFunction, type Placement } from './registry.js';
import { Phase, stateOf, type EmitterState, type Subscription } from './state.js';

/** A subscription, or anything else that runs as a part of an event. */
export interface Step {
  handler: AnyFunction | undefined;
  details?: Placement;
}

function settle(state: EmitterState, name: string, errors: unknown[], outerPhase: Phase): void {
  // A loop's error passes through its inner events, so that onError hears of it once.
  report(errors, name, outerPhase && hasRunaway(errors) ? undefined : state.options?.onError);
}

/** Runs an event of the emitter that is its `this`. */
type Runner = (this: object, name: string, ...args: unknown[]) => void;

/** A function that runs, as one event, the steps that `stepsOf` gives. */
export const runnerOf = (stepsOf: (state: EmitterState, name: string) => Step[]): Runner =>
  function (name, ...args) {
    const state = stateOf(this);
    const steps = stepsOf(state, name);
    const depth = enter(name);
    const { phase } = state;
    let errors;
    state.phase = Phase.Running;
    try {
      for (let index = 0; index < steps.length && state.phase === Phase.Running; index++) {
        const { handler, details } = steps[index];
        try {
          if (details?.isPattern) handler?.apply(this, arguments as never);
          else handler?.apply(this, args);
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

const runRoute = /* @__PURE__ */ runnerOf((state, name) => {
  checkName(name);
  return state.stamp === 0 ? [] : match(state, name);
});

/** Where an event goes on after `entry`, whose neighbour was `next`, once a handler has changed something. */
function resume(
  state: EmitterState,
  entry: Subscription,
  next: Subscription,
  started: number,
): Subscription | undefined {
  const isDue = ({ order }: Subscription): boolean =>
    state.phase === Phase.Running && order > entry.order && order < started;
  return isDue(next) ? (next.handler ? next : listFrom(state.lists[entry.name]).find(isDue)) : undefined;
}

/** Triggers an event. Without patterns or priorities it walks the name's own ring, which avoids making a route. */
export const dispatch: Runner = function (name, ...args) {
  const state = stateOf(this);
  const first = state.stamp === 0 ? state.lists[name] : null;
  if (first == null) return runRoute.apply(this, arguments as never);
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
