// A bus's connections: its parent, its pipes and links, and its command handlers.

import { remember } from '../core/cache.js';
import { checkName } from '../core/checks.js';
import type { Step } from '../core/dispatch.js';
import { isPattern } from '../core/patterns.js';
import { add, createRegistry, firstEntries, match, remove, type Entry, type Registry } from '../core/registry.js';
import { stateOf, type EmitterState } from '../core/state.js';
import { inTurn } from '../core/turns.js';
import { runCommand } from './commands.js';
import { sharedLine, type Line } from './line.js';
import type { Cancel, Relay, Reply, Wiring } from './wiring.js';

/** Where an event of one name goes on one bus. */
export interface Plan {
  handlers: Step[];
  relays: Step[];
  /** What the parent calls it, if there is one. */
  parentName?: string;
}

let line: Line | undefined;

export class Router implements Wiring {
  /** Keeps Vue's reactive() from wrapping it. */
  readonly __v_skip = true;
  readonly commands: Registry = createRegistry();
  /** Pipes and links; made with the first. */
  relays: Registry<{ isPattern: boolean }> | undefined = undefined;
  /** The plan of each name, and the sum of the two registries' clocks when they were right. */
  plans: Map<string, Plan> | undefined = undefined;
  clock = 0;
  readonly line: Line = (line ??= sharedLine());
  readonly state: EmitterState;
  readonly family: Wiring['family'];
  hasPipes?: boolean;
  gate?: Wiring['gate'];

  constructor(
    readonly bus: object,
    readonly deliver: Relay,
    readonly parent: Router | undefined,
    readonly prefix = '',
  ) {
    this.state = stateOf(bus);
    this.family = parent?.family ?? {};
  }

  relay(pattern: string, relay: Relay): () => void {
    checkName(pattern);
    const relays = (this.relays ??= createRegistry());
    const entry = add(relays, pattern, relay, { isPattern: isPattern(pattern) });
    return () => remove(relays, entry);
  }

  serve(name: string, payload: unknown, reply: Reply): Cancel | undefined {
    const handler = inTurn(this.commands, name)?.handler;
    return handler
      ? runCommand(handler, this.bus, payload, reply)
      : this.parent?.serve(this.prefix + name, payload, reply);
  }

  handled(): string[] {
    return firstEntries(this.commands).map((entry) => entry.name);
  }
}

export const hasRelay = ({ relays }: Router, name: string): boolean => {
  if (relays === undefined) return false;
  checkName(name);
  return match(relays, name).length > 0;
};

/** Keeping plans avoids three lookups for each event, and joining and hashing the parent's name. */
export function planFor(router: Router, name: string): Plan {
  const { state, relays, parent, prefix } = router;
  const clock = state.clock + (relays?.clock ?? 0);
  if (router.plans === undefined || router.clock !== clock) router.plans = new Map();
  router.clock = clock;
  return (
    router.plans.get(name) ??
    remember(
      router.plans,
      name,
      { handlers: match(state, name), relays: relays ? match(relays, name) : [], parentName: parent && prefix + name },
      state.room,
    )
  );
}

/** The subscriptions that `name` reaches on a bus and its ancestors. */
export const subscriptionsFor = (router: Router | undefined, name: string): Entry[] =>
  router ? [...match(router.state, name), ...subscriptionsFor(router.parent, router.prefix + name)] : [];
