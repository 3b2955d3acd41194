// Ways to call `double(n)` in a worker. Each has a side that serves and a side that calls, on a MessagePort.

const double = (value) => value * 2;

async function birpcOn(port, functions) {
  const { createBirpc } = await import('birpc');
  const on = (receive) => (port.onmessage = ({ data }) => receive(data));
  return createBirpc(functions, { post: (data) => port.postMessage(data), on });
}

async function busOn(port, options) {
  const { Bus, link } = await import('busbar');
  const bus = new Bus();
  link(bus, port, options);
  if (options.incoming) bus.handle('double', double);
  return bus;
}

export const callers = {
  Busbar: {
    serve: (port) => busOn(port, { incoming: ['double'] }),
    connect: (port) => busOn(port, { outgoing: ['double'] }).then((bus) => (value) => bus.send('double', value)),
  },
  // The least that still matches each answer to its promise.
  'raw postMessage': {
    serve: (port) => (port.onmessage = ({ data }) => port.postMessage({ id: data.id, value: double(data.value) })),
    connect(port) {
      const pending = new Map();
      let count = 0;
      port.onmessage = ({ data }) => (pending.get(data.id)(data.value), pending.delete(data.id));
      return (value) =>
        new Promise((resolve) => (pending.set(++count, resolve), port.postMessage({ id: count, value })));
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
