// Where a bus's events and commands go: its own handlers, then pipes and links, then the parent.

import { checkName } from '../core/checks.js';
import { call, dispatch, type EmitterState, type Step } from '../core/dispatch.js';
import { report } from '../core/errors.js';
import { isPattern } from '../core/patterns.js';
import { isLive, Registry } from '../core/registry.js';
import { inTurn } from '../core/turns.js';
import { runCommand } from './commands.js';
import type { Cancel, Relay, Reply, Trail, Wiring } from './wiring.js';

export class Router implements Wiring {
  parent: Router | undefined;
  prefix = '';
  family: Wiring['family'] = {};
  commands = new Registry();
  /** Made with the first pipe or link. */
  relays: Registry<undefined, Relay> | undefined;

  constructor(private state: EmitterState) {}

  // Vue's reactive() leaves objects with a tag of their own unwrapped.
  get [Symbol.toStringTag](): string {
    return 'Router';
  }

  deliver(
    name: string,
    args: unknown[],
    trail: Trail = { heard: new Set() },
    results?: unknown[],
    self = this.state.owner,
  ): void {
    if (!this.admits(name, trail)) return;
    const { state, parent } = this;
    const own = state.match(name);
    const steps: Step[] = results
      ? own.map((entry) => ({ handler: () => entry.handler && results.push(call(entry, self, name, args)) }))
      : own;
    const toParent = { handler: () => parent?.deliver(this.prefix + name, args, trail, results) };
    dispatch(state, self, name, args, steps.concat(this.relaySteps(name, args, trail), toParent));
  }

  async deliverAsync(name: string, args: unknown[], trail: Trail, results: unknown[]): Promise<void> {
    if (!this.admits(name, trail)) return;
    const { state, parent } = this;
    const own: Step[] = state.match(name).slice();
    const toParent = { handler: () => parent?.deliverAsync(this.prefix + name, args, trail, results) };
    const errors: unknown[] = [];
    let goesOn = true;
    for (const [index, step] of own.concat(this.relaySteps(name, args, trail), toParent).entries()) {
      if (!goesOn || !step.handler) continue;
      goesOn = false;
      let outcome!: Promise<unknown>;
      // Each step runs as an event of its own, whose end a stopEvent() keeps it from reaching.
      dispatch(state, state.owner, name, args, [
        { handler: () => (outcome = new Promise((resolve) => resolve(call(step, state.owner, name, args)))) },
        { handler: () => (goesOn = true) },
      ]);
      await outcome.then(
        (result) => index < own.length && results.push(result),
        (error) => errors.push(error),
      );
    }
    if (errors.length) report(errors, name, state.onError);
  }

  count(name: string): number {
    return this.state.match(name).filter(isLive).length + (this.parent?.count(this.prefix + name) ?? 0);
  }

  relay(pattern: string, relay: Relay): () => void {
    checkName(pattern);
    const relays = (this.relays ??= new Registry());
    const entry = relays.add(pattern, relay, undefined, 0, isPattern(pattern));
    return () => relays.remove(entry);
  }

  serve(name: string, payload: unknown, reply: Reply): Cancel | undefined {
    const handler = inTurn(this.commands.match(name))?.handler;
    return handler
      ? runCommand(handler, this.state.owner, payload, reply)
      : this.parent?.serve(this.prefix + name, payload, reply);
  }

  handled(): string[] {
    const { slots } = this.commands;
    return Object.keys(slots).filter((name) => slots[name]?.live);
  }

  private admits(name: string, trail: Trail): boolean {
    checkName(name);
    return !trail.heard.has(this) && this.family.links?.admits(this, name, trail) !== false && !!trail.heard.add(this);
  }

  private relaySteps(name: string, args: unknown[], trail: Trail): Step[] {
    return this.relays?.match(name).map((entry) => ({ handler: () => entry.handler?.(name, args, trail) })) ?? [];
  }
}
