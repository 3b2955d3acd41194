// Builds a plan's nodes and links through Busbar's public API, and brings about the plan's faults.

import { createRandom } from './random.js';
import { createRealm } from './realm.js';
import { createStranger } from './stranger.js';
import { createSocketWire, createWire } from './wires.js';

/** `traffic` sends the events and commands, and handles them. */
export function createNetwork(plan, { clock, history, traffic }) {
  const nodes = plan.nodes.map((planned) => ({
    ...planned,
    realm: createRealm(planned, clock, createRandom(plan.seed * 31 + planned.index)),
    stops: [],
  }));
  const wires = plan.wires.map((planned, index) => {
    const onFrame = (side, frame) => history.frames.push({ at: clock.now, wire: index, side, frame });
    const surroundings = { clock, random: createRandom(plan.seed * 37 + index), onFrame };
    return {
      ...planned,
      index,
      ends: (planned.kind === 'socket' ? createSocketWire : createWire)(planned, surroundings),
      sides: planned.sides.map((side) => ({ ...side, madeAt: Infinity, closedAt: Infinity, links: [] })),
      faults: [],
    };
  });

  function optionsOf(wire, side) {
    const { outgoing, incoming, concurrency, terminateAfter, batch, isChecked } = side;
    // It is the server that says how many places a client has.
    const places = wire.kind === 'socket' ? { maxCommands: wire.sides[0].concurrency } : { concurrency };
    // A check that lets everything in must change nothing.
    const validate = isChecked ? { '**': (value) => value && { ...value } } : undefined;
    const label = `w${wire.index}`;
    const statuses = [];
    const toDo = [...side.onOpen];
    function onStatus(status, cause) {
      history.tell(`n${side.node} says that ${label} is ${status}${cause ? `: ${cause.message}` : ''}`);
      statuses.push({ at: clock.now, status });
      if (status === 'closed' && !isServer(wire, side)) side.closedAt = Math.min(side.closedAt, clock.now);
      if (status === 'open') for (const action of toDo.splice(0)) traffic.perform(action, nodes[side.node]);
    }
    const onError = (error) => history.errors.push({ wire, error });
    return {
      statuses,
      options: { label, outgoing, incoming, ...places, terminateAfter, batch, validate, onStatus, onError },
    };
  }

  const isServer = (wire, side) => wire.kind === 'socket' && side === wire.sides[1];

  function keep(wire, side, start) {
    const { statuses, options } = optionsOf(wire, side);
    const record = { link: start(options), statuses };
    const settleAs = (outcome) => () => (record.ready = outcome);
    record.link.ready.then(settleAs('resolved'), settleAs('rejected'));
    side.links.push(record);
  }

  function makeLink(wire, index) {
    const side = wire.sides[index];
    const { buses, realm } = nodes[side.node];
    const { link, linkSocket, acceptSocket } = realm.busbar;
    const bus = buses[side.bus];
    const open = () => wire.ends.open(index);
    side.madeAt = clock.now;
    if (wire.kind !== 'socket') keep(wire, side, (options) => link(bus, side.isOwned ? open : open(), options));
    else if (index === 0) keep(wire, side, (options) => linkSocket(bus, wire.ends.connect, options));
    else wire.ends.serve((socket) => keep(wire, side, (options) => acceptSocket(bus, socket, options)));
  }

  function startNode(node) {
    const { Bus, inspect } = node.realm.busbar;
    const root = new Bus();
    node.buses = { root };
    if (node.child !== undefined) node.buses.child = root.child(node.child);
    if (node.pipe) node.buses.piped = new Bus();
    if (node.pipe === 'in') node.buses.piped.pipe('**', root);
    if (node.pipe === 'out') root.pipe('**', node.buses.piped);
    if (node.isInspected) node.stops.push(inspect(root, () => {}));
    for (const wire of wires) {
      wire.sides.forEach((side, index) => side.node === node.index && !side.isMadeLater && makeLink(wire, index));
    }
    traffic.serve(node);
  }

  function noteFault(wire, fault) {
    wire.faults.push({ at: clock.now, until: clock.now, ...fault });
  }

  function close({ wire: index, side: at }) {
    const wire = wires[index];
    const side = wire.sides[at];
    if (!side.links.length) return false;
    history.tell(`n${side.node} closes w${index}`);
    // A client comes back after its server has closed one connection.
    if (!isServer(wire, side)) side.closedAt = Math.min(side.closedAt, clock.now);
    noteFault(wire, { kind: 'close' });
    side.links.at(-1).link.close();
    return true;
  }

  const faults = {
    close,
    forge:
      plan.stranger && createStranger(plan.stranger, { nodes, clock, history, random: createRandom(plan.seed * 41) }),

    replace(action) {
      const { closedAt } = wires[action.wire].sides[action.side];
      if (!close(action)) return;
      history.tell(`and links anew by w${action.successor}`);
      if (closedAt === Infinity) history.replacements.push({ ...action, at: clock.now });
      makeLink(wires[action.successor], 0);
    },

    cut({ wire: index, sides }) {
      const wire = wires[index];
      history.tell(`w${index} is cut at ${sides.map((side) => `n${wire.sides[side].node}`).join(' and ')}`);
      const isOpen = ({ links }) => links.at(-1)?.link.status === 'open';
      noteFault(wire, { kind: 'cut', isNoticed: sides.length === wire.sides.length && wire.sides.every(isOpen) });
      wire.ends.cut(sides);
    },

    hang({ wire: index, side }) {
      history.tell(`n${wires[index].sides[side].node} stops reading w${index}`);
      noteFault(wires[index], { kind: 'hang', until: Infinity });
      wires[index].ends.hang(side);
    },

    hide({ node: index, lasts }) {
      const { window } = nodes[index].realm;
      history.tell(`n${index} is hidden for ${lasts} ms`);
      for (const wire of wires) {
        if (wire.sides.some(({ node }) => node === index)) noteFault(wire, { kind: 'hide', until: clock.now + lasts });
      }
      window.dispatch('pagehide');
      clock.after(lasts, () => window.dispatch('pageshow'));
    },
  };

  function closeAll() {
    for (const wire of wires) {
      if (wire.kind === 'socket') wire.ends.serve(undefined);
      for (const { link } of wire.sides.flatMap(({ links }) => links)) link.close();
    }
    history.stranger?.link?.close();
    for (const stop of nodes.flatMap(({ stops }) => stops)) stop();
  }

  return { nodes, wires, faults, startNode, closeAll };
}
