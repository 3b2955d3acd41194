// Ways to read a worker's rows one by one. Each has a side that serves and a side that reads, on a MessagePort.

export async function* rows(count) {
  for (let id = 0; id < count; id++) yield { id, name: 'tea' };
}

/** A link doesn't gather these, so each is a message of its own. */
async function* datedRows(count) {
  for (let id = 0; id < count; id++) yield { id, date: new Date(id) };
}

function byIterate(options, makeRows = rows) {
  return {
    async serve(port) {
      const { Bus, link } = await import('busbar');
      const bus = new Bus();
      link(bus, port, { incoming: ['rows'] });
      bus.handle('rows', makeRows);
    },
    async connect(port) {
      const { Bus, iterate, link } = await import('busbar');
      const bus = new Bus();
      link(bus, port, { outgoing: ['rows'] });
      return async (count, onRow) => {
        for await (const row of iterate(bus, 'rows', count, options)) onRow(row);
      };
    },
  };
}

/** It has no flow control, and no frame around a row. */
function byPostMessage(makeRows) {
  return {
    serve(port) {
      port.onmessage = async ({ data: count }) => {
        for await (const row of makeRows(count)) port.postMessage(row);
        port.postMessage(null);
      };
    },
    connect: (port) => (count, onRow) =>
      new Promise((resolve) => {
        port.onmessage = ({ data }) => (data ? onRow(data) : resolve());
        port.postMessage(count);
      }),
  };
}

export const streamers = {
  iterate: byIterate({}),
  'iterate, buffer 256': byIterate({ buffer: 256 }),
  'raw rows': byPostMessage(rows),
  'iterate, dated': byIterate({}, datedRows),
  'raw dated rows': byPostMessage(datedRows),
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
