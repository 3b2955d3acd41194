// How a holder joins its topic, catches up, and leaves.

import { askOlderLinks, whenOlderHolderEnds } from '../earlier-releases.js';
import { ancestry } from '../routing/family.js';
import type { LinkedBus, Slot } from '../routing/members.js';
import { FULL_DEPTH, newId } from '../wire/protocol.js';
import { countRequest, latestHolding, noteFollower, tidyNow } from './requests.js';
import { startSearch } from './search.js';
import { isLater } from './stamps.js';
import { openTopic, topicAt, type Holding } from './topic.js';
import { admitWrite, noteTime, take } from './writes.js';

/** Makes a bus show its events to the topics of its family. */
export function installGate(bus: LinkedBus): void {
  bus.gate = (name, args, trail) => {
    adoptOlderHolder(bus, name);
    const topic = topicAt(bus, name);
    return !topic || admitWrite(topic, bus, name, args, trail);
  };
}

/** Makes a slot a follower. It starts with the latest value that a child holds. */
export function addHolding(bus: LinkedBus, name: string, slot: Slot): Holding {
  const topic = openTopic(bus, name);
  const holding: Holding = Object.assign(slot, { bus, name, watchers: new Set<() => void>(), waiters: [] });
  const below = latestHolding(topic, bus);
  if (below && isLater(below.stamp, holding.stamp)) take(holding, below.holder!.get(), below.stamp, 'silent');
  topic.holdings.add(holding);
  noteTime(topic, holding.stamp);
  installGate(bus);
  return holding;
}

function markReady({ waiters }: Holding): void {
  for (const resolve of waiters.splice(0)) resolve();
}

/** Searches by the links that the bus has now, and resolves when the holder has caught up or has ended. */
export async function catchUp(holding: Holding): Promise<void> {
  const { bus, name } = holding;
  // Whoever retains can first subscribe, and make the links that are to be awaited.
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

/** A holder that a copy of 0.2.0 has made is only a slot on its bus, until this finds it. */
export function adoptOlderHolder(bus: LinkedBus, name: string): void {
  const slot = bus.slots?.get(name);
  if (!slot?.holder || topicAt(bus, name)?.holdings.has(slot as Holding)) return;
  const holding = addHolding(bus, name, slot);
  void catchUp(holding);
  whenOlderHolderEnds(slot, () => removeHolding(holding));
}

/** Finds those that a link of this bus could serve: for one name, or for all. */
export function adoptOlderHolders(start: LinkedBus, name?: string): void {
  for (const [bus, prefix] of ancestry(start)) {
    const names = name === undefined ? (bus.slots?.keys() ?? []) : [prefix + name];
    for (const each of names) adoptOlderHolder(bus, each);
  }
}
