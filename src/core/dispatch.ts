// Runs the handlers of one event: stopping, errors, and the guard against endless triggering.

import { report, type ErrorHandler } from './errors.js';
import { Registry, type AnyFunction } from './registry.js';

/** What a subscription has beyond its handler; a plain one has none of it. */
export interface Extras {
  context: unknown;
  /** Whether the handler gets the event's name first. */
  named: boolean;
  /** Unsubscribes before the handler runs. */
  once: (() => void) | undefined;
  /** Unsubscribes, and lets go of the signal. */
  stop: () => void;
}

/** A subscription, or anything else that runs as a part of an event. */
export interface Step {
  handler: AnyFunction | undefined;
  details?: Extras;
}

export const enum Phase {
  Idle,
  Running,
  Stopped,
}

/** All the state of one emitter. */
export class EmitterState extends Registry<Extras | undefined> {
  /** That of the emitter's innermost event. */
  phase = Phase.Idle;

  constructor(
    public owner: object,
    public onError?: ErrorHandler,
  ) {
    super();
  }
}

const MAX_DEPTH = 400;

/**
 * How many events are under way, on any emitter. A refused event stays counted until the outermost
 * one is over, so a loop that branches runs out of depth instead of trying every branch.
 */
let depth = 0;
let runaway: RangeError | undefined;

function refuse(name: string): never {
  throw (runaway ??= new RangeError(
    `"${name}" is nested ${MAX_DEPTH} events deep: handlers trigger each other without end`,
  ));
}

function resetDepth(to: number): void {
  depth = to;
  runaway = undefined;
}

export function call({ handler, details }: Step, self: object, name: string, args: unknown[]): unknown {
  if (!handler) return;
  if (!details) return handler.apply(self, args);
  const context = details.context ?? self;
  details.once?.();
  return details.named ? handler.call(context, name, ...args) : handler.apply(context, args);
}

function keep(errors: unknown[], error: unknown, isOutermost: boolean): unknown[] {
  if (!runaway || error !== runaway || !errors.includes(error)) errors.push(error);
  // The next handler is not to pay for this one's loop.
  if (isOutermost) resetDepth(1);
  return errors;
}

export function dispatch(state: EmitterState, self: object, name: string, args: unknown[], steps: Step[]): void {
  const outerDepth = depth++;
  if (outerDepth >= MAX_DEPTH) refuse(name);
  const outerPhase = state.phase;
  state.phase = Phase.Running;
  let errors: unknown[] | undefined;
  try {
    for (let index = 0, count = steps.length; index < count && state.phase === Phase.Running; index++) {
      try {
        call(steps[index], self, name, args);
      } catch (error) {
        errors = keep(errors ?? [], error, !outerDepth);
      }
    }
    // A loop's error passes through its inner events, so that onError hears of it once.
    if (errors) report(errors, name, outerPhase && runaway && errors.includes(runaway) ? undefined : state.onError);
  } finally {
    state.phase = outerPhase;
    if (--depth && !outerDepth) resetDepth(0);
  }
}
