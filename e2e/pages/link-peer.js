// What every realm of the link tests has: a bus, a log of its events, and commands that it can serve.

self.ALL = { outgoing: ['**'], incoming: ['**'] };
self.bus = new Busbar.Bus();
self.log = [];
self.bus.on('**', (...event) => self.log.push(event.join(' ')));

/** What a promise comes to: its value, or its error's code, else message. */
self.outcome = (promise) => promise.catch((error) => error.code ?? error.message);

self.serve = (label) => {
  const { bus, log } = self;
  bus.handle('who', (job) => (log.push(`job ${job}`), label));
  bus.handle('log', () => log);
  bus.handle('say', (words) => bus.trigger('said', words));
  bus.handle('fail', () => {
    throw Object.assign(new RangeError('Too far'), { code: 'E_FAR', stack: 'the far stack' });
  });
  bus.handle('double', (buffer) => new Uint8Array(buffer).map((byte) => byte * 2).buffer);
  bus.handle(`stall.${label}`, (_, { signal, progress }) => {
    signal.onabort = () => log.push(`aborted ${signal.reason.code ?? signal.reason}`);
    log.push('stalling');
    progress('started');
    return new Promise(() => {});
  });
};
