// The one handler registry: what is subscribed, and which of it a name reaches, in order.
// It never calls a handler; each layer above does that by its own rules.

import type { AnyFunction } from './event-map.js';
import { CACHE_SIZE, LONGEST_CACHED, remember } from './cache.js';
import { createNode, insert, search, type PatternNode } from './patterns.js';
import { Table } from './table.js';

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

export interface Registry<Details = undefined> {
  /** The first entry of each name or pattern; null once its last has gone. */
  lists: Table<Entry<Details> | null>;
  patterns: PatternNode | undefined;
  /** What each name reaches, in running order. */
  matches: Map<string, Entry<Details>[]> | undefined;
  /** True until there has been a pattern, a priority or an `onError`, and so while walking a name's ring will do. */
  isPlain: boolean;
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
    matches: undefined,
    isPlain: true,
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
  if (registry.matches !== undefined || details !== undefined) invalidate(registry, entry);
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
  if (registry.matches !== undefined) invalidate(registry, entry);
  if (previous.order > entry.order) registry.lists[entry.name] = next;
  if (next === entry) removeName(registry, entry.name);
}

function invalidate<Details>(registry: Registry<Details>, { name, details }: Entry<Details>): void {
  registry.matches?.delete(name);
  if (details?.isPattern) {
    registry.patterns ??= createNode();
    if (insert(registry.patterns, name)) registry.matches = undefined;
  }
  if (details?.isPattern || details?.priority) registry.isPlain = false;
}

/** Emptied names go all at once, because deleting each would slow a name that comes and goes. */
function removeName<Details>(registry: Registry<Details>, name: string): void {
  registry.lists[name] = null;
  registry.room -= 2;
  if (registry.room > -CACHE_SIZE && !(name.length > LONGEST_CACHED)) return;
  const firsts = firstEntries(registry);
  registry.lists = new Table();
  registry.patterns = registry.matches = undefined;
  registry.room = firsts.length;
  for (const first of firsts) {
    registry.lists[first.name] = first;
    invalidate(registry, first);
  }
}

/** A drop-in's name may be a symbol, which `Object.values` would miss. */
export function firstEntries<Details>({ lists }: Registry<Details>): Entry<Details>[] {
  return Reflect.ownKeys(lists).flatMap((name) => lists[name as string] ?? []);
}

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
  return registry.matches?.get(name) ?? resolve(registry, name);
}

function resolve<Details>(registry: Registry<Details>, name: string): Entry<Details>[] {
  const { lists, patterns } = registry;
  // Asking first avoids making a property key of each name that was never subscribed.
  const entries = Object.hasOwn(lists, name) ? listFrom(lists[name]) : [];
  for (const { pattern } of patterns ? search(patterns, name) : []) {
    if (pattern && pattern !== name) listFrom(lists[pattern], entries);
  }
  // Looking first avoids the set-up of a sort, a large part of what a new name costs.
  if (entries.some((entry, index) => inRunningOrder(entry, entries[index + 1] ?? entry) > 0))
    entries.sort(inRunningOrder);
  registry.matches ??= new Map();
  return remember(registry.matches, name, entries, registry.room);
}
