// The application's retained values: each node holds, writes and stores them, and writes down all that it sees.

import { CURRENT } from './realm.js';

export const VALUE = 'v';

/** What a value is until it is set. */
export const INITIAL = { write: -1 };

export const isWrite = (payload) => 'write' in payload;

export function createHolders({ clock, history }) {
  const placeOf = ({ bus, isNamespaced }, node) => ({
    node: node.index,
    bus: node.buses[bus] ? bus : 'root',
    name: isNamespaced && bus === 'root' ? `c.${VALUE}` : VALUE,
  });
  const textOf = ({ node, bus, name }) => `n${node}.${bus} ${name}`;
  const liveAt = (place) => history.holders.find((each) => textOf(each) === textOf(place) && each.until === Infinity);

  function storageOf(node, place) {
    node.storage ??= new Map();
    const { storage } = node;
    const getItem = (key) => storage.get(key) ?? null;
    return { key: textOf(place), storage: { getItem, setItem: storage.set.bind(storage) }, onError: fail };
  }

  function hold(action, node) {
    const place = placeOf(action, node);
    const { retain, persist } = node.realm.busbar;
    if (!retain || liveAt(place)) return;
    const controller = new AbortController();
    const holder = { ...place, controller, isProbe: action.isProbe, since: clock.now, until: Infinity, seen: [] };
    const isStored = action.isStored && node.release === CURRENT;
    const options = { signal: controller.signal, ...(isStored && storageOf(node, place)) };
    history.tell(`${textOf(place)} is ${isStored ? 'persisted' : 'retained'}`);
    history.holders.push(holder);
    holder.value = (isStored ? persist : retain)(node.buses[place.bus], place.name, INITIAL, options);
    holder.value.subscribe((value) =>
      value?.write === undefined ? history.forgeries.push(place) : see(holder, value.write),
    );
    holder.value.ready?.then(() => {
      history.tell(`${textOf(place)} is ready`);
      Object.assign(holder, { readyAt: clock.now, whenReady: holder.value.get().write });
    });
  }

  function see(holder, id) {
    const write = history.writes[id];
    const node = history.nodes[holder.node];
    holder.seen.push({ at: clock.now, id });
    if (!write) return;
    history.tell(`${textOf(holder)} is now write ${id}`);
    if (write.manner !== 'answered' || write.isAnswered || node.release !== CURRENT) return;
    if ((holder.node !== write.node) !== write.isFar) return;
    write.isAnswered = true;
    set(holder, 'plain', node);
  }

  function set({ node: index, bus, name }, manner, node, isFar) {
    const payload = { write: history.writes.length };
    history.writes.push({ node: index, bus, name, manner, isFar, at: clock.now });
    history.tell(`${textOf({ node: index, bus, name })} gets write ${payload.write} (${manner})`);
    node.buses[bus][manner === 'async' ? 'triggerAsync' : 'trigger'](name, payload);
  }

  const deeds = {
    hold,

    unhold(action, node) {
      const holder = liveAt(placeOf(action, node));
      if (!holder) return;
      history.tell(`${textOf(holder)} is given up`);
      holder.until = clock.now;
      holder.controller.abort();
    },

    write(action, node) {
      if (action.manner !== 'bare') hold(action, node);
      set(placeOf(action, node), action.manner, node, action.isFar);
    },
  };

  /** Earlier releases lose a stopped write, so their handlers stop none. */
  function hear(node, busName, { write: id }) {
    const { manner, isFar, node: origin } = history.writes[id];
    if (manner === 'stopped' && (node.index !== origin) === isFar && node.release === CURRENT)
      node.buses[busName].stopEvent();
  }

  return { deeds, hear };
}

function fail(error) {
  throw error;
}
