/* global addFrame, bus, log, outcome -- set in the page */
import { expect, test as base } from '../support/fixtures.mjs';

const test = base.extend({
  /** A page that is linked to a frame on the second origin, from before the frame has loaded. */
  async tab({ open, origins }, use) {
    const tab = await open('/link.html');
    await tab.run((origin) => {
      window.addFrame = (origin, label) => {
        const src = `${origin}/link-frame.html?label=${label}&parent=${location.origin}`;
        return document.body.appendChild(Object.assign(document.createElement('iframe'), { src }));
      };
      bus.handle('secret.command', () => log.push('secret command'));
      window.friend = addFrame(origin, 'friend');
      Busbar.link(bus, window.friend.contentWindow, { origin, outgoing: ['**'], incoming: ['public.*'] });
      window.early = bus.send('who');
    }, origins[1]);
    await tab.expect(() => log).toEqual(LOADED);
    await use(tab);
  },
});

const LOADED = ['public.loaded friend', 'public.refused NO_HANDLER'];

test('a frame on another origin talks with its parent, and no name outside incoming gets in', async ({ tab }) => {
  expect(await tab.run(async () => [await window.early, log])).toEqual(['friend', LOADED]);
});

test('a reload closes the commands in flight, and what is sent meanwhile waits for the new page', async ({ tab }) => {
  const seen = await tab.run(async () => {
    const code = await outcome(bus.send('stall.friend', 0, { onProgress: bus.f('reload'), timeout: 10_000 }));
    return [code, await outcome(bus.send('who'))];
  });
  expect(seen).toEqual(['CLOSED', 'friend']);
  await tab.expect(() => log).toEqual([...LOADED, 'reload started', ...LOADED]);
});

test('once the frame is removed, nothing waits for it', async ({ tab }) => {
  const code = await tab.run(() => {
    window.friend.remove();
    for (let index = 0; index < 10_001; index++) bus.trigger('event');
    return outcome(bus.send('who'));
  });
  expect(code).toBe('NO_HANDLER');
});

test('a third origin and a second frame on the allowed one are ignored', async ({ tab, origins }) => {
  const seen = await tab.run(async ([, allowed, third]) => {
    const intrusion = () =>
      new Promise((resolve) => addEventListener('message', ({ data }) => data === 'intruded' && resolve()));
    for (const [origin, label] of [
      [third, 'stranger'],
      [allowed, 'twin'],
    ]) {
      addFrame(origin, label);
      await intrusion();
    }
    const answers = [await bus.send('who'), await bus.send('who')];
    window.friend.src = `${third}/link-frame.html?label=usurper&parent=${location.origin}`;
    await intrusion();
    return [answers, log];
  }, origins);
  expect(seen).toEqual([['friend', 'friend'], LOADED]);
});
