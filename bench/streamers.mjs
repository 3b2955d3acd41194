// Ways to read a worker's rows one by one. Each has a side that serves and a side that reads, on a MessagePort.

/** Every way takes its items from this generator. */
async function* rows(count) {
  for (let id = 0; id < count; id++) yield { id, name: 'tea' };
}

function byIterate(options) {
  return {
    async serve(port) {
      const { Bus, link } = await import('busbar');
      const bus = new Bus();
      link(bus, port, { incoming: ['rows'] });
      bus.handle('rows', rows);
    },
    async connect(port) {
      const { Bus, iterate, link } = await import('busbar');
      const bus = new Bus();
      link(bus, port, { outgoing: ['rows'] });
      return async (count, onRow) => {
        for await (const row of iterate(bus, 'rows', count, options)) {
          const pause = onRow(row);
          if (pause) await pause;
        }
      };
    },
  };
}

export const streamers = {
  iterate: byIterate({}),
  'iterate, buffer 256': byIterate({ buffer: 256 }),
  // It has no flow control, and no frame around a row.
  'raw rows': {
    serve(port) {
      port.onmessage = async ({ data: count }) => {
        for await (const row of rows(count)) port.postMessage(row);
        port.postMessage(null);
      };
    },
    connect: (port) => (count, onRow) =>
      new Promise((resolve) => {
        port.onmessage = ({ data }) => (data ? onRow(data) : resolve());
        port.postMessage(count);
      }),
  },
  'Comlink, pulling': {
    async serve(port) {
      const { expose, proxy } = await import('comlink');
      expose({ rows: (count) => proxy(rows(count)) }, port);
    },
    async connect(port) {
      const remote = (await import('comlink')).wrap(port);
      return async (count, onRow) => {
        const iterator = await remote.rows(count);
        for (let read = await iterator.next(); !read.done; read = await iterator.next()) onRow(read.value);
      };
    },
  },
};
