// How a holder joins its topic, catches up, and leaves.

import { ancestry } from '../link/family.js';
import type { LinkedBus, Slot } from '../routing/members.js';
import { FULL_DEPTH, newId } from '../wire/protocol.js';
import { watchDirectLinks } from './direct-links.js';
import { askOlderLinks, whenOlderHolderEnds } from './earlier-releases.js';
import { countRequest, latestHolding, noteFollower, tidyNow } from './requests.js';
import { startSearch } from './search.js';
import { isLater } from './stamps.js';
import { openTopic, topicAt, type Holding } from './topic.js';
import { admitWrite, noteTime, take } from './writes.js';

/** Makes a bus show each event to the topic of that name, if there is one, before the handlers run. */
export function installGate(bus: LinkedBus): void {
  bus.gate = (name, args, trail) => {
    adoptOlderHolder(bus, name);
    const topic = topicAt(bus, name);
    return !topic || admitWrite(topic, bus, name, args, trail);
  };
}

/** Adds a bus's retained value to its topic as a follower. It starts with the latest value that a child bus holds. */
export function addHolding(bus: LinkedBus, name: string, slot: Slot): Holding {
  const topic = openTopic(bus, name);
  const holding: Holding = Object.assign(slot, { bus, name, watchers: new Set<() => void>(), waiters: [] });
  const below = latestHolding(topic, bus);
  if (below && isLater(below.stamp, holding.stamp)) take(holding, below.holder!.get(), below.stamp, 'silent');
  topic.holdings.add(holding);
  noteTime(topic, holding.stamp);
  installGate(bus);
  watchDirectLinks(bus);
  return holding;
}

function markReady({ waiters }: Holding): void {
  for (const resolve of waiters.splice(0)) resolve();
}

/**
 * Searches for the latest value through the links that the bus has now. It resolves when the holder has caught up or
 * has ended.
 */
export async function catchUp(holding: Holding): Promise<void> {
  const { bus, name } = holding;
  // This pause lets the caller of `retain` first subscribe, and make the links that the search is to wait for.
  await undefined;
  if (!holding.holder) return;
  const topic = topicAt(bus, name)!;
  const requestId = newId();
  const ready = new Promise<void>((resolve) => holding.waiters.push(resolve));
  function onDepth(depth: number): void {
    if (depth === FULL_DEPTH) markReady(holding);
  }
  startSearch(topic, { follower: holding, requestId, hops: 0, onDepth });
  noteFollower(topic);
  askOlderLinks(bus, { name, stamp: holding.stamp, requestId });
  return ready;
}

export function removeHolding(holding: Holding): void {
  const topic = topicAt(holding.bus, holding.name)!;
  markReady(holding);
  topic.searches.delete(holding);
  topic.holdings.delete(holding);
  tidyNow(topic);
  for (const [route, { askers }] of topic.requests) if (askers.size) countRequest(topic, route);
  if (topic.holdings.size === 0) for (const audience of topic.audiences.values()) audience.recount();
}

/**
 * Adds a holder that a copy of 0.2.0 has made to its topic. Until then, such a holder is only an entry in its bus's
 * `slots`.
 */
export function adoptOlderHolder(bus: LinkedBus, name: string): void {
  const slot = bus.slots?.get(name);
  if (!slot?.holder || topicAt(bus, name)?.holdings.has(slot as Holding)) return;
  const holding = addHolding(bus, name, slot);
  void catchUp(holding);
  whenOlderHolderEnds(slot, () => removeHolding(holding));
}

/** Adopts the holders of 0.2.0 that a link of this bus could serve. Without `name`, it does so for every name. */
export function adoptOlderHolders(start: LinkedBus, name?: string): void {
  for (const [bus, prefix] of ancestry(start)) {
    const names = name === undefined ? (bus.slots?.keys() ?? []) : [prefix + name];
    for (const each of names) adoptOlderHolder(bus, each);
  }
}
