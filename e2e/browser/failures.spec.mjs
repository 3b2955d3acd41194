/* global ALL, bus, log, outcome, serve, workerOf -- set in the page */
import { expect, test as base } from '../support/fixtures.mjs';

const test = base.extend({
  async tab({ open }, use) {
    const tab = await open('/link.html');
    await tab.run(() => {
      window.workerOf = (code) => {
        const source = `importScripts('${location.origin}/far.js', '${location.origin}/link-peer.js'); ${code}`;
        return new Worker(URL.createObjectURL(new Blob([source], { type: 'text/javascript' })));
      };
      /** What becomes of a link and of a command that is sent at once. The timeout is far beyond any wait of the link's. */
      window.fate = async (endpoint, options, meanwhile) => {
        const errors = [];
        const started = Busbar.link(bus, endpoint, {
          ...ALL,
          ...options,
          onError: (error) => errors.push(error.message),
        });
        const sent = bus.send('who', 0, { timeout: 15_000 }).catch((error) => `${error.code}: ${error.cause?.message}`);
        meanwhile?.();
        return { sent: await sent, ready: await outcome(started.ready), status: started.status, errors };
      };
    });
    await use(tab);
  },
});

test.use({ expectedErrors: /on purpose|missing\.js|404|MIME|postMessage/ });

test('a worker whose script is missing, or that throws before it links, closes its link and says why', async ({
  tab,
}) => {
  const fates = await tab.run(async () => [
    await window.fate(new Worker('/missing.js')),
    await window.fate(() => new Worker('/missing.js', { type: 'module' })),
    await window.fate(workerOf("throw new Error('on purpose')")),
  ]);
  const closed = (why) => ({
    sent: expect.stringMatching(new RegExp(`^CLOSED: .*${why}`)),
    ready: 'CLOSED',
    status: 'closed',
    errors: [expect.stringMatching(why)],
  });
  expect(fates).toEqual([closed('could not be loaded'), closed('could not be loaded'), closed('on purpose')]);
});

test('a worker that throws and still answers stays linked', async ({ tab }) => {
  const seen = await tab.run(async () => {
    const code =
      "Busbar.link(bus, self, ALL); serve('w'); setTimeout(() => { throw new Error('on purpose'); }, 200); throw new Error('on purpose');";
    const started = Busbar.link(bus, () => workerOf(code), ALL);
    const changes = [await bus.send('who')];
    await bus.send('who', 'before');
    await new Promise((resolve) => setTimeout(resolve, 3800));
    return [...changes, started.status, await bus.send('log')];
  });
  expect(seen).toEqual(['w', 'open', ['job undefined', 'job before']]);
});

test('a worker that throws something harmless, and links 1.5 seconds later, gets its early command', async ({
  tab,
}) => {
  const code = "setTimeout(() => { Busbar.link(bus, self, ALL); serve('w'); }, 1500); throw new Error('on purpose');";
  const fate = await tab.run((code) => window.fate(workerOf(code)), code);
  expect(fate).toMatchObject({ sent: 'w', status: 'open', errors: [] });
});

test('terminateAfter replaces a worker in an endless loop, and the waiting job runs on the new one @full:terminateAfter', async ({
  tab,
}) => {
  const seen = await tab.run(async () => {
    const errors = [];
    const make = () => workerOf("Busbar.link(bus, self, ALL); serve('w'); bus.handle('loop', () => { for (;;); });");
    const onError = (error) => errors.push(error.message);
    await Busbar.link(bus, make, { ...ALL, concurrency: 1, terminateAfter: 200, onError }).ready;
    return [await Promise.all([bus.send('loop', 0, { timeout: 200 }), bus.send('who')].map(outcome)), errors];
  });
  expect(seen).toEqual([['TIMEOUT', 'w'], [expect.stringContaining('abort of "loop"')]]);
});

test('an owned worker that dies is replaced, and close() terminates it', async ({ tab }) => {
  const seen = await tab.run(async () => {
    const [statuses, workers] = [[], []];
    const code =
      "Busbar.link(bus, self, ALL); serve('w'); bus.handle('crash', () => new Promise(() => setTimeout(() => { close(); throw new Error('on purpose'); })));";
    const make = () => {
      const worker = workerOf(code);
      const index = workers.push('running') - 1;
      return Object.assign(worker, {
        terminate: () => ((workers[index] = 'terminated'), Worker.prototype.terminate.call(worker)),
      });
    };
    const { close } = Busbar.link(bus, make, { ...ALL, onStatus: (status) => statuses.push(status), onError() {} });
    const outcomes = [await outcome(bus.send('crash', 0, { timeout: 10_000 })), await outcome(bus.send('who'))];
    close();
    return [outcomes, statuses, workers];
  });
  expect(seen).toEqual([
    ['CLOSED', 'w'],
    ['open', 'waiting', 'open', 'closed'],
    ['terminated', 'terminated'],
  ]);
});

test('a popup that is closed before it has linked closes its link', async ({ tab }) => {
  await tab.run(() => {
    document.body.innerHTML = '<button>open</button>';
    document.querySelector('button').onclick = async () => {
      const popup = open('/empty.html');
      window.ended = await window.fate(popup, { origin: location.origin, label: 'popup' }, () =>
        setTimeout(() => popup.close(), 500),
      );
    };
  });
  await tab.click('button');
  await tab
    .expect(() => window.ended)
    .toEqual({ sent: 'CLOSED: The other side of "popup" has gone', ready: 'CLOSED', status: 'closed', errors: [] });
});

test('a frame that is moved closes a plain link, and an owned one is linked again', async ({ tab, origins }) => {
  const seen = await tab.run(async (origin) => {
    const src = `${origin}/link-frame.html?label=friend&parent=${location.origin}`;
    const frames = [1, 2].map(() =>
      document.body.appendChild(Object.assign(document.createElement('iframe'), { src })),
    );
    const links = [frames[0].contentWindow, () => frames[1].contentWindow].map((endpoint) =>
      Busbar.link(bus, endpoint, { origin, outgoing: ['**'] }),
    );
    await Promise.all(links.map(({ ready }) => ready));
    document.body.prepend(...frames);
    bus.trigger('moved');
    const heard = await bus.send('log');
    return [heard.includes('moved'), links.map(({ status }) => status)];
  }, origins[1]);
  expect(seen).toEqual([true, ['closed', 'open']]);
});

test('only a page that takes part in commands with other tabs takes a lock @full:locks', async ({ tab, open }) => {
  const locks = async () => Object.values(await navigator.locks.query()).flat().length;
  const other = await open('/link.html');
  await tab.run(async () => {
    Busbar.link(bus, workerOf("Busbar.link(bus, self, ALL); serve('w');"), ALL);
    await bus.send('who');
    window.tabs = Busbar.link(bus, new BroadcastChannel('c'), { outgoing: ['note'], incoming: ['note'] });
  });
  await other.run(() => Busbar.link(bus, new BroadcastChannel('c'), ALL).ready.then(bus.f('note')));
  await tab.expect(() => log).toEqual(['note ']);
  expect(await tab.run(locks)).toBe(0);
  await other.run(() => serve('other'));
  await tab.expect(locks).toBe(1);
});
