// What every realm of the link tests has: a bus, a log of its events, and commands that it can serve.

self.ALL = { outgoing: ['**'], incoming: ['**'] };
self.bus = new Busbar.Bus();
self.log = [];
self.bus.on('**', (...event) => self.log.push(event.join(' ')));

/** What a promise comes to: its value, or its error's code, else message. */
self.outcome = (promise) => promise.catch((error) => error.code ?? error.message);

/** Reads a stream of rows, up to `most` of them. */
self.readRows = async (length, most) => {
  const seen = { count: 0, isInOrder: true };
  for await (const { index } of Busbar.iterate(self.bus, 'rows', length)) {
    seen.isInOrder &&= index === seen.count;
    seen.count++;
    if (seen.count === most) break;
  }
  return seen;
};

/** Which kind of link this realm has loaded. */
self.kind = Busbar.retain ? 'full' : 'direct';

self.serve = (label) => {
  const { bus, log } = self;
  bus.handle('who', (job) => (log.push(`job ${job}`), label));
  bus.handle('kind', () => self.kind);
  bus.handle('log', () => log);
  bus.handle('say', (words) => bus.trigger('said', words));
  bus.handle('fail', () => {
    throw Object.assign(new RangeError('Too far'), { code: 'E_FAR', stack: 'the far stack' });
  });
  bus.handle('double', (buffer) => new Uint8Array(buffer).map((byte) => byte * 2).buffer);
  for (const name of ['file', 'file.moved']) bus.handle(name, (text) => new Blob([text]).stream());
  bus.handle('rows', async function* (length, { signal }) {
    try {
      for (let index = 0; index < length; index++) yield { index };
    } finally {
      log.push(signal.aborted ? 'rows aborted' : 'rows ended');
    }
  });
  bus.handle(`stall.${label}`, (_, { signal, progress }) => {
    signal.onabort = () => log.push(`aborted ${signal.reason.code ?? signal.reason}`);
    log.push('stalling');
    progress('started');
    return new Promise(() => {});
  });
};
