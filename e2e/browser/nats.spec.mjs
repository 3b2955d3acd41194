/* global ALL, BusbarNats, bus, log, outcome -- set in the page */
import { expect, test } from '../support/fixtures.mjs';
import { RECONNECT } from '../support/nats.mjs';
import { start } from '../support/processes.mjs';

// The browser logs each refused reconnection.
test.use({ expectedErrors: /WebSocket|ws:\/\// });

test('two pages and two Node processes share events and commands over NATS, also after it restarts', async ({
  open,
  nats,
}) => {
  const processes = [1, 2].map(() => start(process.execPath, ['e2e/support/nats-process.mjs', nats.address]));
  const linesOf = ({ output }, word) =>
    output()
      .split('\n')
      .filter((line) => line.startsWith(word));
  try {
    const pages = [await open('/link.html'), await open('/link.html')];
    for (const page of pages) {
      await page.load('/vendor/nats.js');
      await page.load('/dist/nats.min.js');
      await page.run(async (options) => BusbarNats.linkNats(bus, await window.nats.wsconnect(options), ALL).ready, {
        servers: nats.wsUrl,
        ...RECONNECT,
      });
    }
    for (const { output } of processes) await expect.poll(output).toContain('ready');

    async function shareEvents(round) {
      await pages[0].run((round) => bus.trigger('said', `page ${round}`), round);
      await pages[1].run((round) => bus.send('say', `process ${round}`), round);
      const ofRound = (lines) => lines.filter((line) => line.endsWith(round)).sort();
      const due = [`said page ${round}`, `said process ${round}`];
      for (const page of pages) await expect.poll(async () => ofRound(await page.run(() => log))).toEqual(due);
      for (const child of processes) await expect.poll(() => ofRound(linesOf(child, 'said'))).toEqual(due);
    }
    await shareEvents('before');

    await pages[0].run(() => Promise.all(Array.from({ length: 100 }, (_, job) => bus.send('who', job))));
    const jobs = () => processes.flatMap((child) => linesOf(child, 'job')).sort();
    await expect.poll(jobs).toEqual(Array.from({ length: 100 }, (_, job) => `job ${job}`).sort());
    expect(processes.map((child) => linesOf(child, 'job').length > 0)).toEqual([true, true]);
    expect(await pages[0].run(() => outcome(bus.send('nobody')))).toBe('NO_HANDLER');

    await nats.restart();
    await expect(async () => {
      await pages[0].run(() => bus.trigger('back'));
      expect(await pages[1].run(() => log)).toContain('back');
      for (const child of processes) expect(child.output()).toContain('back');
    }).toPass();
    await shareEvents('after');

    for (const child of processes) child.send('leave');
    expect(await Promise.all(processes.map(({ exited }) => exited))).toEqual([
      [0, null],
      [0, null],
    ]);
  } finally {
    await Promise.all(processes.map((child) => child.stop()));
  }
});
