// Runs the handlers of one event, until it ends or is stopped, and then deals with their errors.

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

/** Runs `steps` as one event of the emitter. */
export const runSteps = (self: object, name: string, steps: Step[], ...args: unknown[]): void => {
  const state = stateOf(self);
  const depth = enter(name);
  const { phase } = state;
  let errors;
  state.phase = Phase.Running;
  try {
    for (let index = 0; index < steps.length && state.phase === Phase.Running; index++) {
      const { handler, details } = steps[index];
      try {
        if (details?.isPattern) handler?.call(self, name, ...args);
        else handler?.apply(self, args);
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

const routeOf = (state: EmitterState, name: string): Step[] => {
  checkName(name);
  return state.stamp === 0 ? [] : match(state, name);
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
  return isDue(next) ? (next.handler ? next : listFrom(state.lists[entry.name]).find(isDue)) : undefined;
}

/**
 * Triggers an event. Without patterns or priorities it walks the name's own ring, which avoids making
 * a route. `args` is only ever passed on whole, so that engines avoid making the array too.
 */
export const dispatch = (self: object, name: string, ...args: unknown[]): void => {
  const state = stateOf(self);
  const first = state.stamp === 0 ? state.lists[name] : null;
  if (first == null) return runSteps(self, name, routeOf(state, name), ...args);
  let entry = first;
  const depth = enter(name);
  const { phase, clock } = state;
  let errors;
  state.phase = Phase.Running;
  try {
    do {
      const { next } = entry;
      try {
        entry.handler!.apply(self, args);
      } catch (error) {
        errors = keep(errors, error, name);
      }
      entry = state.clock === clock ? next : (resume(state, entry, next, clock) ?? first);
    } while (entry !== first);
    if (errors !== undefined) settle(state, name, errors, phase);
  } finally {
    nesting.depth = depth;
    state.phase = phase;
  }
};
