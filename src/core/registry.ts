// The one handler registry: what is subscribed, and which of it a name reaches, in order.
// It never calls a handler; each layer above does that by its own rules.

import { changedSince, createNode, insert, search, type PatternNode } from './patterns.js';
import { Table } from './table.js';

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the one place where argument types are erased
export type AnyFunction = (...args: any[]) => any;

/** The details of a subscription that the registry reads. A layer above adds its own. */
export interface Placement {
  /** Without it the name is literal, whatever it holds. */
  isPattern?: boolean;
  priority?: number;
}

/** One subscription. Those of one name form a ring, so that any can leave in constant time. */
export interface Entry<Details = unknown> {
  /** Cleared on removal, which is how an event under way learns of it. */
  handler: AnyFunction | undefined;
  details: Details & (Placement | undefined);
  name: string;
  /** Rises along the ring, from the first entry to the last. */
  order: number;
  next: Entry<Details>;
  previous: Entry<Details>;
}

/** What a name reaches, and the registry's stamp when that was last known to be right. */
interface Route<Details> {
  entries: Entry<Details>[];
  stamp: number;
}

/** Beyond one for each subscribed name, this many emptied names may be kept, and twice as many routes. */
const CACHE_SIZE = 1024;

export interface Registry<Details = undefined> {
  /** The first entry of each name or pattern; null once its last has gone. */
  lists: Table<Entry<Details> | null>;
  patterns: PatternNode | undefined;
  routes: Map<string, Route<Details>> | undefined;
  /** Counts changes to patterns. While it is 0 there is no priority either, so a name's ring is its route. */
  stamp: number;
  /** Advances with every change that an event under way must notice. An entry's `order` is a reading of it. */
  clock: number;
  /** Subscribed names less emptied ones. */
  room: number;
  /** Keeps Vue's reactive() from wrapping it. */
  __v_skip: true;
}

export function createRegistry<Details = undefined>(): Registry<Details> {
  return {
    lists: new Table(),
    patterns: undefined,
    routes: undefined,
    stamp: 0,
    clock: 0,
    room: 0,
    __v_skip: true,
  };
}

export function add<Details>(
  registry: Registry<Details>,
  name: string,
  handler: AnyFunction,
  details: Entry<Details>['details'],
): Entry<Details> {
  const first = registry.lists[name];
  const entry = { handler, details, name, order: registry.clock++, next: first, previous: first } as Entry<Details>;
  if (first) {
    const last = first.previous;
    entry.previous = last;
    first.previous = last.next = entry;
  } else {
    registry.lists[name] = entry.previous = entry.next = entry;
    registry.room += first === null ? 2 : 1;
  }
  if (registry.routes !== undefined || details !== undefined) invalidate(registry, entry);
  return entry;
}

/** Harmless when repeated. */
export function remove<Details>(registry: Registry<Details>, entry: Entry<Details>): void {
  const { handler, next, previous } = entry;
  if (handler === undefined) return;
  next.previous = previous;
  previous.next = next;
  // Whoever still holds a removed entry is not to keep others alive through it.
  entry.next = entry.previous = entry;
  entry.handler = undefined;
  registry.clock++;
  if (registry.routes !== undefined) invalidate(registry, entry);
  if (previous.order > entry.order) registry.lists[entry.name] = next;
  if (next === entry) removeName(registry, entry.name);
}

function invalidate<Details>(registry: Registry<Details>, { name, details }: Entry<Details>): void {
  registry.routes?.delete(name);
  if (details?.isPattern) insert((registry.patterns ??= createNode()), name, ++registry.stamp);
  if (details?.priority) registry.stamp ||= 1;
}

/** Emptied names go all at once, because deleting each would slow a name that comes and goes. */
function removeName<Details>(registry: Registry<Details>, name: string): void {
  registry.lists[name] = null;
  if ((registry.room -= 2) > -CACHE_SIZE) return;
  const firsts = firstEntries(registry);
  registry.lists = new Table();
  registry.patterns = registry.routes = undefined;
  registry.room = firsts.length;
  for (const first of firsts) invalidate(registry, (registry.lists[first.name] = first));
}

/** A drop-in's name may be a symbol, which `Object.values` would miss. */
export function firstEntries<Details>({ lists }: Registry<Details>): Entry<Details>[] {
  return Reflect.ownKeys(lists).flatMap((name) => lists[name as string] ?? []);
}

export const allEntries = <Details>(registry: Registry<Details>): Entry<Details>[] =>
  firstEntries(registry).flatMap((first) => listFrom(first));

/** Adds the entries of a ring to `entries`. */
export function listFrom<Details>(
  first: Entry<Details> | null | undefined,
  entries: Entry<Details>[] = [],
): Entry<Details>[] {
  for (let entry = first; entry; entry = entry.next === first ? null : entry.next) entries.push(entry);
  return entries;
}

const inRunningOrder = (a: Entry, b: Entry): number =>
  (b.details?.priority ?? 0) - (a.details?.priority ?? 0) || a.order - b.order;

/** The entries that `name` reaches now, in running order. The array never changes. */
export function match<Details>(registry: Registry<Details>, name: string): Entry<Details>[] {
  const route = registry.routes?.get(name);
  return route !== undefined && route.stamp === registry.stamp ? route.entries : resolve(registry, name, route);
}

function resolve<Details>(
  registry: Registry<Details>,
  name: string,
  route: Route<Details> | undefined,
): Entry<Details>[] {
  const { lists, patterns, stamp } = registry;
  if (route && !changedSince(patterns, name, route.stamp)) {
    route.stamp = stamp;
    return route.entries;
  }
  // Asking first avoids making a property key of each name that was never subscribed.
  const entries = Object.hasOwn(lists, name) ? listFrom(lists[name]) : [];
  for (const { pattern } of patterns ? search(patterns, name) : []) {
    if (pattern && pattern !== name) listFrom(lists[pattern], entries);
  }
  if (!registry.routes || registry.routes.size > registry.room + 2 * CACHE_SIZE) registry.routes = new Map();
  registry.routes.set(name, { entries, stamp });
  return entries.sort(inRunningOrder);
}
