// The one handler registry: what is subscribed, and which of it a name reaches, in order.
// It never calls a handler; each layer above does that by its own rules.

import { changedSince, createNode, insert, search, type PatternNode } from './patterns.js';
import { createTable, type Table } from './table.js';

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the one place where argument types are erased
export type AnyFunction = (...args: any[]) => any;

/** One subscription. */
export interface Entry<Details, Handler = AnyFunction> {
  /** Cleared on removal, which is how a list that is being run learns of it. */
  handler: Handler | undefined;
  /** Whatever else the layer above needs. */
  details: Details;
  priority: number;
  order: number;
  slot: Slot<Details, Handler>;
}

/** What the registry knows about one name or pattern. */
export interface Slot<Details, Handler = AnyFunction> {
  name: string;
  isPattern: boolean;
  segments: string[] | undefined;
  /** In order of subscription. Only ever appended to or replaced, so an event can hold on to it. */
  entries: Entry<Details, Handler>[];
  /** How many of `entries` are not removed. */
  live: number;
  /** What this name reaches. It is `entries` itself unless patterns or priorities come into it. */
  route: Entry<Details, Handler>[];
  /** The registry's stamp when `route` was last known to be right. */
  stamp: number;
}

/** How many slots without a subscription are kept as a cache, beyond a quarter of those with one. */
const CACHE_SIZE = 2048;
const STALE = -1;
const NONE: never[] = [];

let subscriptions = 0;

export const isLive = (entry: { handler: unknown }): boolean => !!entry.handler;

const segmentsOf = (slot: { name: string; segments: string[] | undefined }): string[] =>
  (slot.segments ??= slot.name.split('.'));

export const allEntries = <Details>(registry: Registry<Details>): Entry<Details>[] =>
  registry.allSlots().flatMap((slot) => slot.entries);

export class Registry<Details = undefined, Handler = AnyFunction> {
  slots: Table<Slot<Details, Handler>> = createTable();
  patterns: PatternNode<Slot<Details, Handler>> | undefined = undefined;
  /** Counts changes to patterns. */
  private stamp = 0;
  /** How many more slots may fall idle before they are swept. */
  private room = CACHE_SIZE;

  // Vue's reactive() leaves objects with a tag of their own unwrapped.
  get [Symbol.toStringTag](): string {
    return 'Registry';
  }

  /** Subscribes. The name is literal unless `isPattern` says otherwise. */
  add(name: string, handler: Handler, details: Details, priority = 0, isPattern = false): Entry<Details, Handler> {
    const slot = this.slots[name] ?? this.open(name);
    const entry = { handler, details, priority, order: subscriptions++, slot };
    if (slot.live++) {
      slot.entries.push(entry);
    } else {
      slot.isPattern = isPattern;
      // A literal avoids the spare capacity that a first push reserves.
      this.replace(slot, [entry]);
    }
    if (priority || slot.isPattern || slot.route !== slot.entries) this.invalidate(slot);
    return entry;
  }

  /** Unsubscribes; harmless when repeated. The entry leaves its list once most of the list is gone. */
  remove(entry: Entry<Details, Handler>): void {
    if (!entry.handler) return;
    entry.handler = undefined;
    const { slot } = entry;
    if (--slot.live * 2 < slot.entries.length) this.compact(slot);
    if (!slot.live) this.countIdle();
  }

  /** Drops the removed entries of a slot now. Events under way keep the list that they started with. */
  compact(slot: Slot<Details, Handler>): void {
    this.replace(slot, slot.entries.filter(isLive));
    if (slot.isPattern || slot.route !== slot.entries) this.invalidate(slot);
  }

  /**
   * The entries that `name` reaches, in running order. Note its length before running it, since
   * it may grow, and expect removed entries in it.
   */
  match(name: string): Entry<Details, Handler>[] {
    const slot = this.slots[name];
    if (slot !== undefined && slot.stamp === this.stamp) return slot.route;
    return slot || this.patterns ? this.resolve(name, slot) : NONE;
  }

  /** Every slot. A drop-in's name may be a symbol, which `Object.values` would miss. */
  allSlots(): Slot<Details, Handler>[] {
    return Reflect.ownKeys(this.slots).map((name) => this.slots[name as string] as Slot<Details, Handler>);
  }

  private resolve(name: string, slot: Slot<Details, Handler> | undefined): Entry<Details, Handler>[] {
    if (!slot) {
      this.countIdle();
      slot = this.open(name);
    }
    const segments = segmentsOf(slot);
    if (slot.stamp === STALE || changedSince(this.patterns, segments, slot.stamp)) {
      let route = slot.entries;
      for (const { value } of search(this.patterns, segments)) {
        if (value?.live && value !== slot) route = route.concat(value.entries);
      }
      slot.route =
        route !== slot.entries || route.some((entry) => entry.priority)
          ? route.filter(isLive).sort((a, b) => b.priority - a.priority || a.order - b.order)
          : route;
    }
    slot.stamp = this.stamp;
    return slot.route;
  }

  private open(name: string): Slot<Details, Handler> {
    const stamp = this.patterns ? STALE : this.stamp;
    return (this.slots[name] = {
      name,
      isPattern: false,
      segments: undefined,
      entries: NONE,
      live: 0,
      route: NONE,
      stamp,
    });
  }

  private replace(slot: Slot<Details, Handler>, entries: Entry<Details, Handler>[]): void {
    if (slot.route === slot.entries) slot.route = entries;
    slot.entries = entries;
  }

  private invalidate(slot: Slot<Details, Handler>): void {
    slot.stamp = STALE;
    if (slot.isPattern) insert((this.patterns ??= createNode()), segmentsOf(slot), slot, ++this.stamp);
  }

  /** Idle slots go in one sweep, because deleting each would slow a name that comes and goes. */
  private countIdle(): void {
    if (--this.room > 0) return;
    const kept = this.allSlots().filter((slot) => slot.live);
    this.slots = createTable();
    this.patterns = undefined;
    this.room = CACHE_SIZE + (kept.length >> 2);
    for (const slot of kept) {
      this.slots[slot.name] = slot;
      if (slot.isPattern) this.invalidate(slot);
    }
  }
}
