// Ways to call `double(n)` in a worker. Each has a side that serves and a side that calls, on a MessagePort.
// Those that have events can also `emit` one.

let events = 0;
const count = () => events++;

/** For -1, it tells how many events have come. */
const double = (value) => (value < 0 ? events : value * 2);

async function birpcOn(port, functions) {
  const { createBirpc } = await import('birpc');
  const on = (receive) => (port.onmessage = ({ data }) => receive(data));
  return createBirpc(functions, { post: (data) => port.postMessage(data), on });
}

/** Both kinds of link, and every release, take the same calls. `load` imports the one to measure. */
const linkFrom = (load) => ({
  async serve(port) {
    const { Bus, link } = await load();
    const bus = new Bus();
    link(bus, port, { incoming: ['double', 'tick'] });
    bus.handle('double', double);
    bus.on('tick', count);
  },
  async connect(port) {
    const { Bus, link } = await load();
    const bus = new Bus();
    link(bus, port, { outgoing: ['double', 'tick'] });
    return Object.assign((value) => bus.send('double', value), { emit: (value) => bus.trigger('tick', value) });
  },
});

export const callers = {
  'Direct link': linkFrom(() => import('busbar/direct')),
  'Full link': linkFrom(() => import('busbar')),
  // The full links of earlier releases, from their browser files.
  '0.2.0': linkFrom(() => import('../test/releases/0.2.0/busbar.min.js').then((file) => file.default)),
  '0.3.0': linkFrom(() => import('../test/releases/0.3.0/busbar.min.js').then((file) => file.default)),
  // The least that still matches each answer to its promise.
  'raw postMessage': {
    serve: (port) =>
      (port.onmessage = ({ data }) =>
        data.name === 'tick' ? count(data.value) : port.postMessage({ id: data.id, value: double(data.value) })),
    connect(port) {
      const pending = new Map();
      let id = 0;
      port.onmessage = ({ data }) => (pending.get(data.id)(data.value), pending.delete(data.id));
      const call = (value) => new Promise((resolve) => (pending.set(++id, resolve), port.postMessage({ id, value })));
      return Object.assign(call, { emit: (value) => port.postMessage({ name: 'tick', value }) });
    },
  },
  Comlink: {
    serve: (port) => import('comlink').then(({ expose }) => expose({ double }, port)),
    async connect(port) {
      const remote = (await import('comlink')).wrap(port);
      return (value) => remote.double(value);
    },
  },
  birpc: {
    serve: async (port) => void (await birpcOn(port, { double })),
    connect: (port) => birpcOn(port, {}).then((remote) => (value) => remote.double(value)),
  },
};
