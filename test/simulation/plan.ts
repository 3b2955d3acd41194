// Turns a seed into a plan: a network, and a script of what happens on it.
//
// A node is a realm with a root bus, and perhaps a child and a piped bus. A wire joins nodes, and has a side for each.

import { VALUE } from './holders.js';
import { createRandom } from './random.js';
import { CURRENT } from './realm.js';
import { planStranger } from './stranger.js';
import { planStream } from './streams.js';

export const EVENTS = ['a', 'b'];
export const COMMANDS = ['job', 'task'];

/** When the script has ended. */
export const SCRIPT_MS = 7000;

/** The share of the plans that have each trait. A fault hides in a network that has too much of everything. */
const TRAITS = {
  hasNamespaces: 0.3,
  hasFilters: 0.5,
  hasLateStarts: 0.55,
  hasPools: 0.55,
  hasRings: 0.55,
  hasFaults: 0.55,
  hasFewHandlers: 0.6,
  hasValues: 0.6,
  hasOneServer: 0.25,
};

function planNode(random, index, { releases, hasNamespaces, hasLateStarts, hasFewHandlers }) {
  const child = random.chance(0.3) ? random.pick('', hasNamespaces ? 'c' : '') : undefined;
  const names = child === 'c' ? [...COMMANDS, 'c.job'] : COMMANDS;
  return {
    index,
    release: releases[index],
    startsAt: hasLateStarts && random.chance(0.4) ? random.pick(5, 60, 400, 700, 3000, 3000) : 0,
    skew: random.pick(0, 0, 40, -5000, 300_000),
    isInspected: releases[index] !== '0.1.0' && random.chance(0.25),
    child,
    pipe: random.pick(undefined, undefined, undefined, 'in', 'out'),
    handlers: names
      .filter(() => random.chance(hasFewHandlers ? (index === releases.length - 1 ? 0.9 : 0.06) : 0.3))
      .map((name) => ({ name, bus: child !== undefined && random.chance(0.2) ? 'child' : 'root' })),
  };
}

/** With namespaces a name changes on its way, so the lists then let it through under any prefix. */
function planList(random, { hasNamespaces, hasFilters }) {
  if (!hasFilters || random.chance(0.7)) return ['**'];
  const prefix = hasNamespaces || random.chance(0.5) ? '**.' : '';
  return [...EVENTS, ...COMMANDS, VALUE].filter(() => random.chance(0.7)).map((name) => prefix + name);
}

function planSide(random, node, kind, traits) {
  const canOwn = node.release !== '0.1.0';
  const isPooled = kind !== 'socket' && node.release === CURRENT && traits.hasPools && random.chance(0.5);
  return {
    node: node.index,
    bus: node.child !== undefined && random.chance(0.35) ? 'child' : 'root',
    outgoing: planList(random, traits),
    incoming: planList(random, traits),
    isOwned: canOwn && random.chance(0.75),
    isCustom: canOwn && random.chance(0.4),
    concurrency: isPooled ? random.pick(1, 1, 2) : undefined,
    terminateAfter: undefined,
    batch: random.chance(0.3),
    isChecked: random.chance(0.2),
    onOpen: canOwn && random.chance(0.15) ? [planMessage(random, 2)] : [],
  };
}

function planWire(random, kind, members, traits) {
  return {
    kind,
    delay: random.pick(0, 1, 3, 10, 60),
    // A MessagePort keeps what is posted until somebody listens. A window doesn't.
    isBuffered: kind === 'port' && random.chance(0.5),
    sides: members.map((node) => planSide(random, node, kind, traits)),
  };
}

/** A tree, and then the wires that make rings. A server gives each client's event a new id, so no ring has a socket. */
function planWires(random, nodes, traits) {
  const wires = [];
  const regions = [0];
  for (const node of nodes.slice(1)) {
    const isClient = traits.hasOneServer && random.chance(0.75);
    const other = nodes[isClient ? 0 : random.below(node.index)];
    const channel = wires.find(
      ({ kind, sides }) => kind === 'channel' && sides.some((side) => side.node === other.index),
    );
    const hasSockets = [node, other].every(({ release }) => release !== '0.1.0');
    const socket = hasSockets ? 'socket' : 'port';
    const kind = isClient ? socket : random.pick('port', 'port', 'port', 'channel', socket);
    regions[node.index] = kind === 'socket' ? node.index : regions[other.index];
    if (kind === 'channel' && channel) channel.sides.push(planSide(random, node, kind, traits));
    else wires.push(planWire(random, kind, isClient || random.chance(0.5) ? [node, other] : [other, node], traits));
  }
  const inTree = wires.length;
  for (let count = traits.hasRings ? 1 + random.below(4) : 0; count > 0; count--) {
    const [one, other] = [random.pick(...nodes), random.pick(...nodes)];
    if (one === other || regions[one.index] !== regions[other.index]) continue;
    wires.push(planWire(random, random.pick('port', 'port', 'channel'), [one, other], traits));
  }
  return { wires, isTree: wires.length === inTree };
}

/** An event or a command. Its `inside` is done by the handler that gets it. */
function planMessage(random, depth) {
  const inside = depth < 2 && random.chance(0.35) ? random.times(3, () => planMessage(random, depth + 1)) : [];
  const bus = random.pick('root', 'root', 'root', 'child', 'piped');
  if (random.chance(0.5)) {
    const manner = random.chance(0.15) ? random.pick('stopped', 'async', 'unsendable') : 'plain';
    return { deed: 'trigger', bus, name: random.pick(...EVENTS), manner, inside, isInsideFar: random.chance(0.3) };
  }
  const odd = ['fails', 'aborted', 'impatient', 'unsendable'];
  const manner = random.chance(0.2) ? random.pick(...odd) : random.pick('quick', 'slow');
  return { deed: 'send', bus, name: random.pick(...COMMANDS), manner, inside };
}

/** Adds a node with a handler for everything, which a side's node links to at the moment when it closes that side. */
function planSuccessor(random, { nodes, wires }, wireIndex, traits) {
  const handlers = COMMANDS.map((name) => ({ name, bus: 'root' }));
  const node = { index: nodes.length, release: CURRENT, startsAt: 0, skew: 0, handlers };
  const [old] = wires[wireIndex].sides;
  const wire = planWire(random, 'port', [nodes[old.node], node], traits);
  Object.assign(wire.sides[0], { bus: old.bus, outgoing: old.outgoing, isMadeLater: true });
  nodes.push(node);
  return wires.push(wire) - 1;
}

function planFault(random, plan, wireCount, traits) {
  const wire = random.below(wireCount);
  const { kind, sides } = plan.wires[wire];
  const side = random.below(sides.length);
  const isCuttable = ({ node }) => plan.nodes[node].release !== '0.1.0';
  const deed = random.pick(
    'cut',
    'cut',
    'cut',
    'close',
    'close inside',
    'replace',
    'hide',
    'hang',
    'unhandle',
    'handle',
  );
  if (deed === 'cut') {
    const isAll = kind === 'socket' || random.chance(0.5);
    return { deed, wire, sides: [...sides.keys()].filter((at) => (isAll || at === side) && isCuttable(sides[at])) };
  }
  if (deed === 'close inside') {
    const inside = [planMessage(random, 2), { deed: 'close', wire, side }];
    return { deed: 'trigger', node: sides[side].node, bus: 'root', name: 'a', manner: 'plain', inside };
  }
  if (deed === 'replace') return { deed, wire, side: 0, successor: planSuccessor(random, plan, wire, traits) };
  if (deed === 'hide') return { deed, node: sides[side].node, lasts: random.pick(10, 800) };
  if (deed === 'hang' && kind === 'port' && plan.isAllCurrent) {
    for (const each of sides) each.isOwned = true;
    sides[1 - side].terminateAfter = 300;
    return { deed, wire, side };
  }
  if (deed === 'handle' || deed === 'unhandle') return { deed, node: sides[side].node, name: random.pick(...COMMANDS) };
  return { deed: 'close', wire, side };
}

/** A node holds a value, gives it up, or writes it. A `bare` write is a trigger on a bus that may not hold the value. */
function planValueDeed(random, nodeCount, { hasNamespaces }) {
  return {
    deed: random.pick('hold', 'hold', 'hold', 'write', 'write', 'write', 'unhold'),
    node: random.below(nodeCount),
    bus: random.pick('root', 'root', 'root', 'child', 'child', 'piped'),
    isNamespaced: hasNamespaces && random.chance(0.4),
    isStored: random.chance(0.3),
    manner: random.pick('plain', 'plain', 'async', 'stopped', 'stopped', 'answered', 'bare'),
    isFar: random.chance(0.5),
  };
}

/** Some streams begin anywhere. And just before each fault, a slow reader begins one at each end of the wire that fails. */
function planStreams(random, { nodes, wires }, faults, when) {
  const streamAt = (at, node, more?) => ({ at, node, ...planStream(random, COMMANDS, more), rank: random.next() });
  const anywhere = random.times(5, () => streamAt(when(), random.below(nodes.length)));
  const slow = { length: 9, buffer: 2, readingMs: 150 };
  const atFaults = faults.flatMap(({ at, wire, node }) =>
    (wires[wire]?.sides ?? [{ node }]).map((side) => streamAt(Math.max(at - random.below(400), 0), side.node, slow)),
  );
  return [...anywhere, ...atFaults].filter(({ node }) => nodes[node].release === CURRENT);
}

/** Two buses of 0.1.0 in a ring can send each other offers for ever, so a network has one at most. */
function planReleases(random, count) {
  if (random.chance(0.7)) return Array(count).fill(CURRENT);
  const releases = Array.from({ length: count }, () => random.pick(CURRENT, CURRENT, '0.2.0'));
  if (random.chance(0.6)) releases[random.below(count)] = '0.1.0';
  return releases;
}

export function planFor(seed) {
  const random = createRandom(seed);
  const releases = planReleases(random, 2 + random.below(5));
  const traits = { releases };
  for (const [trait, share] of Object.entries(TRAITS)) traits[trait] = random.chance(share);
  const nodes = releases.map((_, index) => planNode(random, index, traits));
  const isAllCurrent = releases.every((release) => release === CURRENT);
  const plan = { seed, nodes, isAllCurrent, ...planWires(random, nodes, traits) };
  const wireCount = plan.wires.length;

  // Things happen in bursts, so that they meet.
  const bursts = [0, random.below(900), 3000 + random.below(3000)];
  const when = () => random.pick(...bursts) + random.pick(0, 0, random.below(10), random.below(150), random.below(900));
  const busiest = random.below(releases.length);
  const messages = Array.from({ length: 3 + random.below(12) }, () => ({
    node: random.chance(0.5) ? busiest : random.below(releases.length),
    ...planMessage(random, 0),
  }));
  const faults = Array.from({ length: traits.hasFaults ? 1 + random.below(3) : 0 }, () =>
    planFault(random, plan, wireCount, traits),
  );
  const batch = { deed: 'send', node: busiest, bus: 'root', name: 'job', manner: 'slow', inside: [], at: when() };
  const jobs = random.times(5, () => batch);
  const values = random.times(traits.hasValues ? 16 : 0, () => planValueDeed(random, releases.length, traits));
  const [, server] = plan.wires.find(({ kind }) => kind === 'socket')?.sides ?? [];
  const hasStranger = server && releases[server.node] === CURRENT && random.chance(0.6);
  if (hasStranger) plan.stranger = planStranger(random, server, [...EVENTS, ...COMMANDS, VALUE]);
  const forge = () => ({ deed: 'forge', node: server.node, count: 1 + random.below(8) });
  const forgeries = hasStranger ? Array.from({ length: 8 }, forge) : [];
  const script = [...messages, ...faults, ...jobs, ...values, ...forgeries].map((action) => ({
    at: when(),
    ...action,
    rank: random.next(),
  }));
  const timedFaults = script.slice(messages.length, messages.length + faults.length);
  if (random.chance(0.6)) script.push(...planStreams(random, plan, timedFaults, when));
  return { ...plan, hasValues: traits.hasValues, script: script.sort((a, b) => a.at - b.at || a.rank - b.rank) };
}
