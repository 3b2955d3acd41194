// A short cut for the usual event of a child or a pipe. It passes along a chain of buses, each with one exit, and meets no
// link, gate or inspector. The short cut avoids looking up a plan on each bus, and the upkeep of the event's trail.
// It must do just what delivery.ts would.

import { checkName } from '../core/checks.js';
import { callHandler, dispatch, settle, watch } from '../core/dispatch.js';
import { enter, keep, nesting } from '../core/nesting.js';
import { Phase } from '../core/state.js';
import { deliver } from './delivery.js';
import { clockOf, createPlan, planFor, type Plan } from './plan.js';
import type { Router } from './router.js';
import { startTrail } from './trail.js';
import type { Trail } from './wiring.js';

const isWatched = ({ gate, family }: Router): boolean => gate !== undefined || family.inspector !== undefined;

/** Whether the short cut can still run this plan, after handlers have had the chance to change its bus. */
const stillHolds = (plan: Plan): boolean =>
  plan.clock === clockOf(plan.router) && !isWatched(plan.router) && (plan.exits === 0 || plan.next !== undefined);

function planAfter(plan: Plan, target: Router): Plan {
  const next = createPlan(target, plan.parentName ?? plan.name, plan);
  for (let earlier: Plan | undefined = plan; earlier; earlier = earlier.previous) {
    // A ring is no chain, so the chain ends here with an exit that it can't take.
    if (earlier.router === next.onlyTarget) next.onlyTarget = undefined;
  }
  return next;
}

/** Takes the event to the next bus. If a handler has changed that bus, the event goes the long way from there. */
const goOn = (plan: Plan, args: unknown[], trail: Trail): void => {
  const next = plan.next!;
  const { router } = next;
  if (plan.parentName === undefined) {
    const hasPipeEnded = plan.relays[0].handler === undefined;
    if (hasPipeEnded) return;
    trail.isPiped = true;
  }
  trail.heard.add(plan.router);
  if (stillHolds(next)) run(next, router.bus, args, trail);
  else deliver(router, router.bus, next.name, args, trail);
};

/** Runs the event on one bus and those after it. It has no trail if only the last bus has handlers. */
const run = (plan: Plan, bus: object, args: unknown[], trail: Trail | undefined): void => {
  const { router, name, handlers, next } = plan;
  const { state } = router;
  const { phase } = state;
  const depth = enter(name);
  let errors;
  state.phase = Phase.Running;
  try {
    for (let index = 0; index < handlers.length && state.phase === Phase.Running; index++) {
      try {
        const result = callHandler(handlers[index], bus, name, args);
        if (result) watch(state, result, name);
      } catch (error) {
        errors = keep(errors, error, name);
      }
    }
    if (next !== undefined && state.phase === Phase.Running) {
      try {
        if (trail === undefined) run(next, next.router.bus, args, undefined);
        else goOn(plan, args, trail);
      } catch (error) {
        errors = keep(errors, error, name);
      }
      try {
        // Only an event that has left the short cut can have met a retained value, which sets `onEnd`.
        if (trail?.onEnd !== undefined && trail.origin === router) trail.onEnd();
      } catch (error) {
        errors = keep(errors, error, name);
      }
    }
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

/** A handler on the way may add a link further on, and that link has to find the event in the line. */
function runInLine(first: Plan, bus: object, args: unknown[]): void {
  const { line } = first.router;
  const { current } = line;
  const trail = startTrail(first.router, first.name);
  trail.outer = current;
  trail.place = ++line.places;
  line.current = trail;
  try {
    run(first, bus, args, trail);
  } finally {
    line.current = current;
    if (current === undefined) line.release?.();
  }
}

/** Triggers an event on a bus that has a parent, a pipe or a link, by the short cut if that will do. */
export function triggerConnected(router: Router, bus: object, name: string, args: unknown[]): void {
  checkName(name);
  const first = planFor(router, name);
  if (first.exits === 0) return dispatch.call(bus, name, ...args);
  let hasHandlersOnWay = false;
  let plan = first;
  while (plan.onlyTarget !== undefined && !isWatched(plan.router)) {
    if (plan.handlers.length > 0) hasHandlersOnWay = true;
    if (plan.next === undefined || plan.next.clock !== clockOf(plan.onlyTarget))
      plan.next = planAfter(plan, plan.onlyTarget);
    plan = plan.next;
  }
  if (plan.exits > 0 || isWatched(plan.router)) deliver(router, bus, name, args);
  else if (hasHandlersOnWay) runInLine(first, bus, args);
  else run(first, bus, args, undefined);
}
