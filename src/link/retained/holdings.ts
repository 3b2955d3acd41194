// How a holder joins its topic, catches up, and leaves.

import { askOlderLinks, whenOlderHolderEnds } from '../earlier-releases.js';
import { ancestry } from '../routing/family.js';
import type { LinkedBus, Slot } from '../routing/members.js';
import { MAX_HOPS, newId } from '../wire/protocol.js';
import { assumeRequest, countRequest, latestHolding, tidyNow } from './requests.js';
import { startSearch } from './search.js';
import { isLater } from './stamps.js';
import { openTopic, routesOf, topicAt, type Holding, type Topic } from './topic.js';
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
  const holding: Holding = Object.assign(slot, { bus, name, watchers: new Set<() => void>() });
  const below = latestHolding(topic, bus);
  if (below && isLater(below.stamp, holding.stamp)) take(holding, below.holder!.get(), below.stamp, 'silent');
  topic.holdings.add(holding);
  noteTime(topic, holding.stamp);
  installGate(bus);
  holding.ready = catchUp(topic, holding);
  return holding;
}

async function catchUp(topic: Topic, holding: Holding): Promise<void> {
  // Whoever retains can first subscribe, and make the links that are to be awaited.
  await undefined;
  if (!topic.holdings.has(holding)) return;
  const requestId = newId();
  askOlderLinks(holding.bus, { name: holding.name, stamp: holding.stamp, requestId });
  for (const route of routesOf(topic.root)) assumeRequest(topic, route);
  return new Promise((resolve) => {
    function onDepth(depth: number): void {
      if (depth === MAX_HOPS) resolve();
    }
    startSearch(topic, { follower: holding, requestId, hops: 0, onDepth });
  });
}

export function removeHolding(holding: Holding): void {
  const topic = topicAt(holding.bus, holding.name)!;
  topic.searches.get(holding)?.onDepth(MAX_HOPS);
  topic.searches.delete(holding);
  topic.holdings.delete(holding);
  tidyNow(topic);
  for (const [route, { askers }] of topic.requests) if (askers.size) countRequest(topic, route);
}

/** A holder that a copy of 0.2.0 has made is only a slot on its bus, until this finds it. */
export function adoptOlderHolder(bus: LinkedBus, name: string): void {
  const slot = bus.slots?.get(name);
  if (!slot?.holder || topicAt(bus, name)?.holdings.has(slot as Holding)) return;
  const holding = addHolding(bus, name, slot);
  whenOlderHolderEnds(slot, () => removeHolding(holding));
}

/** Finds those that a link of this bus could serve: for one name, or for all. */
export function adoptOlderHolders(start: LinkedBus, name?: string): void {
  for (const [bus, prefix] of ancestry(start)) {
    const names = name === undefined ? (bus.slots?.keys() ?? []) : [prefix + name];
    for (const each of names) adoptOlderHolder(bus, each);
  }
}
