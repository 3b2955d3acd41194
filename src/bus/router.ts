// Where a bus's events and commands go: its own handlers, then pipes and links, then the parent.

import { checkName } from '../core/checks.js';
import { runnerOf, type Step } from '../core/dispatch.js';
import { report } from '../core/errors.js';
import { isPattern } from '../core/patterns.js';
import { add, createRegistry, firstEntries, match, remove, type Registry } from '../core/registry.js';
import { stateOf } from '../core/state.js';
import { inTurn } from '../core/turns.js';
import { runCommand } from './commands.js';
import type { Trail, Wiring } from './wiring.js';

export interface Router extends Wiring {
  bus: object;
  parent: Router | undefined;
  commands: Registry;
  /** Pipes and links; made with the first. */
  relays: Registry<{ isPattern: boolean }> | undefined;
  /** Keeps Vue's reactive() from wrapping it. */
  __v_skip: true;
}

export function createRouter(bus: object, parent?: Router, prefix = ''): Router {
  const commands = createRegistry();
  const router: Router = {
    __v_skip: true,
    bus,
    parent,
    prefix,
    commands,
    relays: undefined,
    family: parent?.family ?? {},
    deliver: (name, args, trail) => deliver(router, bus, name, args, trail),
    relay(pattern, relay) {
      checkName(pattern);
      const relays = (router.relays ??= createRegistry());
      const entry = add(relays, pattern, relay, { isPattern: isPattern(pattern) });
      return () => remove(relays, entry);
    },
    serve(name, payload, reply) {
      const handler = inTurn(commands, name)?.handler;
      return handler ? runCommand(handler, bus, payload, reply) : parent?.serve(prefix + name, payload, reply);
    },
    handled: () => firstEntries(commands).map((entry) => entry.name),
  };
  return router;
}

const runSteps = (bus: object, name: string, steps: Step[], args: unknown[] = []): void =>
  runnerOf(() => steps).call(bus, name, ...args);

const resultOf = ({ handler, details }: Step, bus: object, name: string, args: unknown[]): unknown =>
  handler?.apply(bus, details?.isPattern ? [name, ...args] : args);

/** The steps of an event on one bus, less its handlers: pipes and links, and then the parent. */
function onwardSteps(
  router: Router,
  name: string,
  args: unknown[],
  trail: Trail,
  toParent: (parent: Router) => unknown,
): Step[] {
  const { relays, parent } = router;
  const steps = relays ? match(relays, name).map((entry) => () => entry.handler?.(name, args, trail)) : [];
  return [...steps, parent && (() => toParent(parent))].map((handler) => ({ handler }));
}

/** Whether the bus has yet to hear this event, which it then has. */
function admits(router: Router, name: string, trail: Trail): boolean {
  checkName(name);
  return (
    !trail.heard.has(router) && router.family.links?.admits(router, name, trail) !== false && !!trail.heard.add(router)
  );
}

export function deliver(
  router: Router,
  bus: object,
  name: string,
  args: unknown[],
  trail: Trail = { heard: new Set() },
  results?: unknown[],
): void {
  if (!admits(router, name, trail)) return;
  const own: Step[] = match(stateOf(bus), name);
  const steps = results
    ? own.map((step) => ({ handler: () => step.handler && results.push(resultOf(step, bus, name, args)) }))
    : own;
  const toParent = (parent: Router): void => deliver(parent, parent.bus, router.prefix + name, args, trail, results);
  runSteps(bus, name, [...steps, ...onwardSteps(router, name, args, trail, toParent)], args);
}

/** Takes the arguments spread, which keeps their array out of the triggers that don't come this way. */
export const trigger = (router: Router, bus: object, name: string, ...args: unknown[]): void =>
  deliver(router, bus, name, args);

export async function deliverAsync(
  router: Router,
  bus: object,
  name: string,
  args: unknown[],
  trail: Trail,
  results: unknown[],
): Promise<void> {
  if (!admits(router, name, trail)) return;
  const own: Step[] = match(stateOf(bus), name);
  const toParent = (parent: Router): unknown =>
    deliverAsync(parent, parent.bus, router.prefix + name, args, trail, results);
  const errors: unknown[] = [];
  let goesOn = true;
  for (const [index, step] of [...own, ...onwardSteps(router, name, args, trail, toParent)].entries()) {
    if (!goesOn || !step.handler) continue;
    goesOn = false;
    let outcome!: Promise<unknown>;
    // Each step runs as an event of its own, whose end a stopEvent() keeps it from reaching.
    runSteps(bus, name, [
      { handler: () => (outcome = new Promise((resolve) => resolve(resultOf(step, bus, name, args)))) },
      { handler: () => (goesOn = true) },
    ]);
    await outcome.then(
      (result) => index < own.length && results.push(result),
      (error) => errors.push(error),
    );
  }
  if (errors.length) report(errors, name, stateOf(bus).options?.onError);
}

export const countHandlers = (router: Router | undefined, name: string): number =>
  router ? match(stateOf(router.bus), name).length + countHandlers(router.parent, router.prefix + name) : 0;
