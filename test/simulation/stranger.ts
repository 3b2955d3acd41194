// A client that sends a server random well-formed frames, with names, ids and stamps that belong to the others.

import { VALUE } from './holders.js';
import { Target } from './realm.js';

/** The one name that a stranger may use as it likes. */
export const OWN = 'own';

export const isForged = (payload) => !payload || payload.isForged === true;

export function planStranger(random, { node, bus }, names) {
  const some = () => names.filter(() => random.chance(0.5));
  return {
    node,
    bus,
    outgoing: random.chance(0.6) ? ['**'] : some(),
    // `validate` refuses all that it sends under these names.
    checked: some(),
    names: [OWN, VALUE, VALUE, VALUE, `c.${VALUE}`, ...names],
  };
}

function randomFrame(random, { names }, { heard, now }) {
  const numbers = heard.slice(-8).flat(3).filter(Number.isSafeInteger);
  const id = () => random.pick(0, 1, random.below(20), 2 ** 53 - 1, ...numbers);
  const time = () => random.pick(0, 1, now, now + 1e9, now - 1e9, 2 ** 52, ...numbers);
  const [name, stamp, forged] = [random.pick(...names), [time(), id()], { isForged: true }];
  const args = random.pick([forged], [forged, forged], []);
  const want = ['want', name, random.pick([0, 0], stamp), id(), random.below(70), random.chance(0.7)];
  const has = ['has', name, random.chance(0.8)];
  const body = random.pick(
    ...[want, want, want, has, has],
    ['hello', random.chance(0.5), null, time()],
    ['offer', id(), [[random.pick('', name), 0]], time(), random.below(2)],
    ['bye', random.chance(0.5)],
    ['beat', 1, id()],
    ['event', name, args, [id(), id()], id()],
    ['event', name, args, [id()], id(), stamp],
    ['unwant', name],
    ['value', name, args, stamp, random.chance(0.5)],
    ['searched', name, id(), random.pick(1, 16), random.chance(0.3)],
    ['call', id(), id(), name, random.below(20), forged],
    [random.pick('progress', 'result'), id(), id(), forged],
    [random.pick('error', 'abort'), id(), id(), name, { value: forged }, { payload: forged }],
    ['recall', id(), id()],
    ['call', id(), id(), name, 0, forged, 1 + random.below(1e6), random.chance(0.5)],
    [random.pick('read', 'pulse', 'items'), id(), id(), id(), [forged]],
    ['batch', [['busbar', 1, 1, 'event', name, args, [1], 1]]],
  );
  return ['busbar', 1, id(), ...body];
}

function refuse() {
  throw new Error('It is forged');
}

/** Gives the deed `forge`, which sends some frames. The stranger connects again if it has been dropped. */
export function createStranger(planned, { nodes, clock, history, random }) {
  const stranger = { ...planned, heard: [], said: [], errors: [], link: undefined };
  let socket;
  history.stranger = stranger;

  function connect(node) {
    const { outgoing, checked } = planned;
    socket = Object.assign(new Target(), { readyState: 1, close() {} });
    socket.send = (text) => stranger.heard.push(JSON.parse(text));
    stranger.link = node.realm.busbar.acceptSocket(node.buses[planned.bus], socket, {
      outgoing,
      incoming: [OWN, ...checked],
      validate: Object.fromEntries(checked.map((name) => [name, refuse])),
      onError: (error) => stranger.errors.push(error),
    });
  }

  return ({ count }) => {
    const node = nodes[planned.node];
    if (stranger.link?.status !== 'open') stranger.link?.close();
    if (stranger.link?.status !== 'open') connect(node);
    for (let sent = 0; sent < count; sent++) {
      const frame = randomFrame(random, planned, {
        heard: stranger.heard,
        now: (1_800_000_000_000 + Math.floor(clock.now)) * 1000,
      });
      history.tell(`The stranger sends ${JSON.stringify(frame.slice(3))}`);
      stranger.said.push(frame);
      socket.dispatch('message', { data: JSON.stringify(frame) });
    }
  };
}
