// The way of an event on a connected bus: its own handlers, then pipes and links, then the parent.

import { checkName } from '../core/checks.js';
import { callHandler, settle, watch } from '../core/dispatch.js';
import { report } from '../core/errors.js';
import { enter, keep, nesting } from '../core/nesting.js';
import { Phase } from '../core/state.js';
import { planFor, type Plan, type Router } from './router.js';
import { startTrail } from './trail.js';
import type { Trail } from './wiring.js';

/** The trail with which the bus is to hear an event: the one that it came with, or a new one. Nothing, if it isn't to. */
function admit(router: Router, name: string, args: unknown[], given?: Trail): Trail | undefined {
  checkName(name);
  const trail = given ?? startTrail(router, name);
  if (trail.heard.has(router) || (trail.via && router.family.links?.admits(router, name, trail) === false)) return;
  trail.heard.add(router);
  return router.gate?.(name, args, trail) === false ? undefined : trail;
}

/**
 * Runs a plan as one event, so that `stopEvent` ends all of it and its errors are thrown together, and says whether
 * it goes on. With `results`, it gathers what the handlers return.
 */
function run(
  router: Router,
  bus: object,
  name: string,
  args: unknown[],
  trail: Trail,
  plan: Plan,
  results?: unknown[],
): boolean {
  const { line, state, parent } = router;
  const { handlers, relays, parentName } = plan;
  const { current } = line;
  const { phase } = state;
  const depth = enter(name);
  const last = handlers.length + relays.length;
  let errors;
  if (current !== trail) {
    trail.outer = current;
    trail.place = ++line.places;
    line.current = trail;
  }
  state.phase = Phase.Running;
  try {
    for (let index = 0; index <= last && state.phase === Phase.Running; index++) {
      try {
        if (index === last) {
          if (parentName !== undefined) deliver(parent!, parent!.bus, parentName, args, trail, results);
        } else if (index >= handlers.length) {
          relays[index - handlers.length].handler?.(name, args, trail);
        } else if (handlers[index].handler !== undefined) {
          trail.ran!++;
          const result = callHandler(handlers[index], bus, name, args);
          if (results) results.push(result);
          else if (result) watch(state, result, name);
        }
      } catch (error) {
        errors = keep(errors, error, name);
      }
    }
    if (errors !== undefined) settle(state, name, errors, phase);
    return state.phase === Phase.Running;
  } finally {
    nesting.depth = depth;
    state.phase = phase;
    line.current = current;
    if (current === undefined) line.release?.();
  }
}

export function deliver(
  router: Router,
  bus: object,
  name: string,
  args: unknown[],
  given?: Trail,
  results?: unknown[],
): void {
  const trail = admit(router, name, args, given);
  if (trail === undefined) return;
  const done = router.family.inspector?.event(router, name, args, trail);
  try {
    run(router, bus, name, args, trail, planFor(router, name), results);
  } finally {
    done?.();
  }
}

export async function deliverAsync(
  router: Router,
  bus: object,
  name: string,
  args: unknown[],
  results: unknown[],
  given?: Trail,
): Promise<void> {
  const trail = admit(router, name, args, given);
  if (!trail) return;
  const done = router.family.inspector?.event(router, name, args, trail);
  const { handlers, relays, parentName } = planFor(router, name);
  const { parent } = router;
  const errors: unknown[] = [];
  const steps = [
    ...handlers.map((entry) => async () => {
      if (!entry.handler) return;
      trail.ran!++;
      results.push(await callHandler(entry, bus, name, args));
    }),
    ...relays.map((entry) => async () => entry.handler?.(name, args, trail)),
    async () => parent && deliverAsync(parent, parent.bus, parentName!, args, results, trail),
  ];
  for (const step of steps) {
    let outcome!: Promise<unknown>;
    // Each step runs as an event of its own, so that a stopEvent() before its first `await` counts.
    const goesOn = run(router, bus, name, args, trail, {
      handlers: [],
      relays: [{ handler: () => (outcome = step()) }],
    });
    await outcome.catch((error) => errors.push(error));
    if (!goesOn) break;
  }
  done?.();
  if (errors.length) report(errors, name, router.state.options?.onError);
}
