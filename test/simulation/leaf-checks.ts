// What only a direct link promises. All the other checks hold for leaves too.

import { isDisturbed, isListed, NEWS_MS } from './reach.js';
import { CLOSE_AT } from './run.js';

const GATEWAY = '';

/** The frames of one kind that leaves have posted, each with its wire and its sender's side. */
function* postedByLeaves({ frames, wires, nodes }, kind) {
  for (const { at, wire, side, frame } of frames) {
    const from = frame[3] === kind && wires[wire].sides[side];
    if (from && nodes[from.node].isLeaf) yield { at, wire: wires[wire], from, frame };
  }
}

/**
 * How often a holder may take a write. A write that a leaf's root has had may also come to its child, for which it is
 * news, and the root's holder follows the child's writes. The write has no stamp that could tell the holder otherwise.
 */
export function copiesOfWrite({ nodes, wires }, { node, bus }) {
  const hasLinkedChild = wires.some(({ sides }) => sides.some((side) => side.node === node && side.bus === 'child'));
  return nodes[node].isLeaf && bus !== 'child' && hasLinkedChild ? 2 : 1;
}

/** A leaf gives a command to one peer, and never to another. This is that peer's wire, if the command has left. */
export function wireTakenBy(history, { id, origin }) {
  return [...postedByLeaves(history, 'call')].find(({ from, frame }) => from.node === origin && frame[8].id === id)
    ?.wire;
}

/** Whether all offers had come to rest by the time of a command, and stayed so. */
export function hadTrueOffers({ wires, handlers }, { at, settledAt }) {
  const changes = [
    ...wires.flatMap(({ sides }) => sides.map(({ madeAt }) => madeAt)),
    ...handlers.flatMap(({ since, until }) => [since, until]),
  ];
  const isCalm = changes.every((time) => time + NEWS_MS < at || time > settledAt);
  return isCalm && !wires.some((wire) => isDisturbed(wire, at, settledAt));
}

function* aLeafPassesNothingOn(history) {
  for (const { from, frame } of postedByLeaves(history, 'event')) {
    const [, , , , name, [{ id, write }], , , stamp] = frame;
    const origin = history.messages[id]?.origin ?? history.writes[write]?.node;
    if (origin !== from.node) yield `n${from.node} passed on the event "${name}" of n${origin}`;
    if (stamp) yield `n${from.node} sent write ${write} with a stamp`;
  }
  const sent = new Set();
  for (const { from, frame } of postedByLeaves(history, 'call')) {
    const { id, origin } = history.messages[frame[8].id];
    if (origin !== from.node) yield `n${from.node} passed on #${id}`;
    if (sent.has(id)) yield `n${from.node} sent #${id} twice`;
    sent.add(id);
  }
}

function* aLeafOffersOnlyItsOwnHandlers(history) {
  for (const { at, wire, from, frame } of postedByLeaves(history, 'offer')) {
    const own = history.handlers.filter(({ node, since, until }) => node === from.node && since <= at && at <= until);
    const { child } = history.nodes[from.node];
    for (const [name] of frame[5]) {
      const atRoot = from.bus === 'child' && child ? `${child}.${name}` : name;
      const serves = (handler) =>
        handler.bus === 'root' ? handler.name === atRoot : from.bus === 'child' && handler.name === name;
      if (wire.kind !== 'port' || !own.some(serves)) yield `n${from.node} offered "${name}" on w${wire.index}`;
    }
  }
}

function* aLeafCallsOnlyPeersThatOffer(history) {
  for (const { at, wire, from, frame } of postedByLeaves(history, 'call')) {
    const [, , , , to, , name, , { id }] = frame;
    const isOffer = ({ at: offeredAt, frame: [, , peer, kind, , offers] }) =>
      offeredAt <= at && peer === to && kind === 'offer' && offers.some(([each]) => [name, GATEWAY].includes(each));
    if (wire.kind === 'channel' || !history.frames.some(isOffer))
      yield `n${from.node} sent #${id} by w${wire.index}, which had no offer for it`;
  }
}

/** A place is taken until the peer answers. A server answers no abort, so there the abort itself frees the place. */
function* aLeafKeepsToItsPlaces(history) {
  for (const { index, kind, sides, faults } of history.wires) {
    const until = Math.min(CLOSE_AT, ...faults.map(({ at }) => at));
    const frames = history.frames.filter(({ wire, at }) => wire === index && at < until);
    for (const [own, { node, concurrency }] of sides.entries()) {
      if (!concurrency || !history.nodes[node].isLeaf) continue;
      const taken = new Set();
      for (const { side, frame } of frames) {
        const [, , , what, , call] = frame;
        const frees = side === own ? kind === 'socket' && what === 'abort' : ['result', 'error'].includes(what);
        if (frees) taken.delete(call);
        if (side === own && what === 'call' && taken.add(call).size > concurrency)
          yield `n${node} sent #${frame[8].id} by w${index}, which had no free place`;
      }
    }
  }
}

function* aLeafWarnsOfWhatItRetains({ nodes, wires, holders }) {
  for (const { index, isLeaf, realm } of nodes) {
    const own = isLeaf ? holders.filter(({ node }) => node === index) : [];
    const open = wires
      .flatMap(({ sides }) => sides)
      .filter((side) => side.node === index && side.statusAtRest === 'open');
    const lists = (side, { bus, name }) => side.bus === bus && isListed([...side.outgoing, ...side.incoming], name);
    const isOwed = own.some((holder) => holder.until === Infinity && open.some((side) => lists(side, holder)));
    const { length } = realm.warnings;
    if (length > own.length || (isOwed && !length)) yield `n${index} warned ${length} times of ${own.length} values`;
  }
}

export const LEAF_CHECKS = [
  aLeafPassesNothingOn,
  aLeafOffersOnlyItsOwnHandlers,
  aLeafCallsOnlyPeersThatOffer,
  aLeafKeepsToItsPlaces,
  aLeafWarnsOfWhatItRetains,
];
