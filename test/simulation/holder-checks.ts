// The guarantees of docs/state.md. Each check reads the history of a run, and yields a sentence for each breach.

import { INITIAL } from './holders.js';
import { copiesOfWrite } from './leaf-checks.js';
import { isDisturbed, NEWS_MS, placesOfValue } from './reach.js';
import { CURRENT } from './realm.js';
import { CLOSE_AT } from './run.js';

const textOf = ({ node, bus, name }) => `n${node}.${bus} ${name}`;
const isAmong = (places, holder) => places.some((place) => textOf(place) === textOf(holder));
const liveHolders = ({ holders }) => holders.filter(({ until }) => until === Infinity);
const valueAt = ({ seen }, time) => seen.findLast(({ at }) => at <= time)?.id ?? INITIAL.write;
const isCurrent = (history, { node }) => history.nodes[node].release === CURRENT;
const isToServer = ({ kind, sides }, to) => kind === 'socket' && to === sides[1];
const isAboutValue = ({ frame }) => ['want', 'unwant', 'has', 'value', 'searched'].includes(frame[3]);

/** Whether a wire still works between two of its sides once all has come to rest. */
const isWhole = (wire, ...sides) => !wire.ends.isHung() && sides.every(({ statusAtRest }) => statusAtRest === 'open');

/** A link that is still waiting for a peer at rest, or whose peer is dead, may hold up a search for good. */
export const maySearchForEver = ({ wires }) => wires.some((wire) => !isWhole(wire, ...wire.sides));

/** A request passes no pipe, no leaf, and no bus of 0.1.0. And 0.2.0 loses values between its own buses. */
function placesFedBy(history, holder, isUsable) {
  const passes = ({ node }) => {
    const { release, child, pipe, isLeaf } = history.nodes[node];
    return (release === CURRENT && !isLeaf) || (release === '0.2.0' && child === undefined && !pipe);
  };
  if (!passes(holder)) return [];
  // A server asks a client only for a value that the client holds, or that the holder has asked the client for.
  function isKnownAt({ node, bus, outgoing, incoming }, name) {
    const isCurrentClient = history.nodes[node].release === CURRENT;
    if (!isCurrentClient && !(incoming.includes('**') && outgoing.includes('**'))) return false;
    const isOwn = node === holder.node && (bus === holder.bus ? name === holder.name : isCurrentClient);
    if (isOwn) return true;
    const isAskedBy = (wire, from, to) => passes(from) && isUsable(wire, from, to) && !isToServer(wire, to);
    const place = { node, bus, name };
    return isAmong(placesOfValue(history, place, { takesPipes: false, isUsable: isAskedBy }), holder);
  }
  return placesOfValue(history, holder, {
    takesPipes: false,
    isUsable: (wire, from, to, name) =>
      passes(from) && passes(to) && isUsable(wire, from, to) && (!isToServer(wire, to) || isKnownAt(from, name)),
  });
}

/** Where clocks differ, two servers may order two close writes differently, and a server of 0.2.0 corrects no client. */
function mayShiftApart({ nodes, wires, plan }) {
  const clients = wires.filter(({ kind }) => kind === 'socket').map(({ sides }) => sides[0].node);
  const clocksDiffer = nodes.some(({ skew }) => skew !== nodes[0].skew);
  // A client that is a server too lies between two servers as well.
  const isBoth = wires.some(({ kind, sides }) => kind === 'socket' && clients.includes(sides[1].node));
  const hasTwoServers = isBoth || new Set(clients).size < clients.length;
  return clocksDiffer && (hasTwoServers || (clients.length > 0 && !plan.isAllCurrent));
}

function* holdersLinkedBothWaysAgree(history) {
  if (mayShiftApart(history)) return;
  // 0.1.0 passes a write on without its stamp, so in a ring two holders may stamp that write differently.
  if (!history.plan.isTree && history.nodes.some(({ release }) => release === '0.1.0')) return;
  const holders = liveHolders(history);
  const reach = new Map(holders.map((holder) => [holder, placesFedBy(history, holder, isWhole)]));
  for (const one of holders) {
    for (const other of holders.filter((each) => isAmong(reach.get(one), each))) {
      const [ours, theirs] = [one, other].map(({ atRest }) => atRest);
      const mustAgree = isAmong(reach.get(other), one) || theirs === INITIAL.write;
      if (mustAgree && ours !== theirs)
        yield `${textOf(one)} ends with write ${ours}, and ${textOf(other)} with ${theirs}`;
    }
  }
}

/** A leaf's write has no stamp, and each full peer that gets it gives it one. A leaf's own holders ignore stamps. */
function fansOutUnstamped({ nodes, wires }, write, holder) {
  const peers = wires.flatMap(({ sides }) => (sides.some(({ node }) => node === write.node) ? sides : []));
  return (
    nodes[write.node].isLeaf && !nodes[holder.node].isLeaf && peers.filter(({ node }) => !nodes[node].isLeaf).length > 1
  );
}

function* subscribersHearEachChangeOnce(history) {
  for (const holder of liveHolders(history).filter((each) => isCurrent(history, each))) {
    const ids = holder.seen.map(({ id }) => id);
    if (ids.at(-1) !== holder.atRest) yield `The subscriber of ${textOf(holder)} never heard write ${holder.atRest}`;
    // A write that left its node with no stamp may get a different one at each holder.
    const isUnstamped = (write) => write?.manner === 'bare' || (write && fansOutUnstamped(history, write, holder));
    const isStampedOnce = (id) => history.plan.isAllCurrent && !isUnstamped(history.writes[id]);
    const hasSockets = history.wires.some(({ kind }) => kind === 'socket');
    const timesOf = (id) => ids.filter((each) => each === id).length;
    const repeated = ids.find((id) => isStampedOnce(id) && timesOf(id) > copiesOfWrite(history, holder));
    if (repeated !== undefined && !hasSockets)
      yield `The subscriber of ${textOf(holder)} heard write ${repeated} twice`;
  }
}

function* onlyListedValuesCross(history) {
  const everywhere = { takesPipes: true, isUsable: () => true };
  for (const holder of history.holders) {
    for (const write of holder.seen.flatMap(({ id }) => history.writes[id] ?? [])) {
      if (!isAmong(placesOfValue(history, write, everywhere), holder))
        yield `${textOf(holder)} got a write past a list`;
    }
  }
}

/** Whether a wire was there when a holder began, and worked until that holder was ready. */
function servedThroughout({ since, readyAt }) {
  return (wire, from, to) => {
    const isFromClient = wire.kind === 'socket' && from === wire.sides[0];
    const madeAt = Math.max(from.madeAt, to.madeAt) + (isFromClient ? NEWS_MS : 0);
    const isOpen = Math.min(from.closedAt, to.closedAt) > readyAt;
    // A server gives a client just under a second.
    if (isFromClient && readyAt - since >= 900) return false;
    return madeAt < since && isOpen && !isDisturbed(wire, since, readyAt);
  };
}

function* readyMeansCaughtUp(history) {
  if (!history.plan.isAllCurrent) return;
  for (const holder of history.holders.filter(({ readyAt, until }) => readyAt < Math.min(until, CLOSE_AT))) {
    const isUsable = servedThroughout(holder);
    for (const other of history.holders.filter(({ since, until }) => since < holder.since && until > holder.readyAt)) {
      // A later write may still be on its way.
      const had = valueAt(other, holder.since - 500);
      if (had === holder.whenReady || !isAmong(placesFedBy(history, other, isUsable), holder)) continue;
      // Nothing is written while the probes run, so a probe that could take the other's value must have just that one.
      const isOnlyProbe = holder.isProbe && valueAt(other, CLOSE_AT) === had && holder.atRest === had;
      if (holder.whenReady === INITIAL.write || isOnlyProbe)
        yield `${textOf(holder)} was ready with write ${holder.whenReady}, while ${textOf(other)} had ${had}`;
    }
  }
}

function* readyResolves(history) {
  for (const holder of history.holders.filter((each) => isCurrent(history, each))) {
    if (!holder.wasReady) yield `${textOf(holder)} was not even ready when its links had closed`;
    if (holder.readyAt >= CLOSE_AT && !maySearchForEver(history)) yield `${textOf(holder)} was not ready at rest`;
  }
}

function* answersGoOnlyToThoseWhoAsked(history) {
  const asked = new Set();
  for (const { wire, side, frame } of history.frames) {
    const { sides } = history.wires[wire];
    const [, , , kind, name] = frame;
    if (kind === 'want') sides.forEach((_, other) => other !== side && asked.add(`${wire} ${other} ${name}`));
    if (kind === 'value' && history.plan.isAllCurrent && !asked.has(`${wire} ${side} ${name}`))
      yield `n${sides[side].node} sent a value by w${wire}, which had not asked for it`;
  }
}

/** Each happening may cost each side a few frames. In a ring, a search also counts up to 16 before it ends. */
function* framesStayInProportion(history) {
  if (!history.plan.isAllCurrent || maySearchForEver(history)) return;
  const sides = history.wires.flatMap((wire) => wire.sides).length;
  const faults = history.wires.flatMap((wire) => wire.faults).length;
  const forged = history.stranger?.said.length ?? 0;
  const happenings = history.holders.length + history.writes.length + faults + forged + history.nodes.length;
  const count = history.frames.filter(isAboutValue).length;
  if (count > sides * happenings * (history.plan.isTree ? 2 : 12))
    yield `${happenings} happenings cost ${count} frames about values on ${sides} sides`;
}

export const HOLDER_CHECKS = [
  holdersLinkedBothWaysAgree,
  subscribersHearEachChangeOnce,
  onlyListedValuesCross,
  readyMeansCaughtUp,
  readyResolves,
  answersGoOnlyToThoseWhoAsked,
  framesStayInProportion,
];
