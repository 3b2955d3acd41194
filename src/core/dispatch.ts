// Runs the handlers of one event: stopping, errors, and the guard against endless triggering.

import { checkName } from './checks.js';
import { report } from './errors.js';
import { listFrom, match, type AnyFunction, type Placement } from './registry.js';
import { Phase, stateOf, type EmitterState, type Subscription } from './state.js';

/** A subscription, or anything else that runs as a part of an event. */
export interface Step {
  handler: AnyFunction | undefined;
  details?: Placement;
}

const MAX_DEPTH = 400;

/**
 * How many events are under way, on any emitter, and how many may be. Each refusal lowers the limit
 * until the outermost event is over, so a loop that branches runs out of depth instead of trying every branch.
 */
const nesting = { depth: 0, limit: MAX_DEPTH };
/** The error of the latest loop; until there is one, something that no handler can throw. */
let runaway: unknown = nesting;

function refuse(name: string): never {
  if (nesting.limit-- === MAX_DEPTH) {
    runaway = new RangeError(`"${name}" is nested ${MAX_DEPTH} events deep: handlers trigger each other without end`);
  }
  throw runaway;
}

/** Counts one more event as under way, and returns the depth to go back to. */
const enter = (name: string): number => {
  const { depth } = nesting;
  if (depth === 0) nesting.limit = MAX_DEPTH;
  else if (depth >= nesting.limit) refuse(name);
  nesting.depth = depth + 1;
  return depth;
};

function keep(errors: unknown[] = [], error: unknown): unknown[] {
  if (error !== runaway || !errors.includes(error)) errors.push(error);
  // The outermost event's next handler is not to pay for this one's loop.
  if (nesting.depth === 1) nesting.limit = MAX_DEPTH;
  return errors;
}

function settle(state: EmitterState, name: string, errors: unknown[], outerPhase: Phase): void {
  // A loop's error passes through its inner events, so that onError hears of it once.
  report(errors, name, outerPhase && errors.includes(runaway) ? undefined : state.options?.onError);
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
        errors = keep(errors, error);
      }
    }
    if (errors !== undefined) settle(state, name, errors, phase);
  } finally {
    nesting.depth = depth;
    state.phase = phase;
  }
};

const runRoute = (self: object, name: string, ...args: unknown[]): void => {
  checkName(name);
  const state = stateOf(self);
  if (state.stamp) runSteps(self, name, match(state, name), ...args);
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
  const first = state.stamp === 0 && state.lists[name];
  if (!first) return runRoute(self, name, ...args);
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
        errors = keep(errors, error);
      }
      entry = state.clock === clock ? next : (resume(state, entry, next, clock) ?? first);
    } while (entry !== first);
    if (errors !== undefined) settle(state, name, errors, phase);
  } finally {
    nesting.depth = depth;
    state.phase = phase;
  }
};
