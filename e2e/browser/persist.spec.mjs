/* global ALL, bus, errors, log, seen, theme -- set in the page */
import { expect, test } from '../support/fixtures.mjs';

/** Runs in the page. */
function start({ isLinked, ...options } = {}) {
  if (isLinked) Busbar.link(bus, () => new BroadcastChannel('c'), ALL);
  Object.assign(window, { errors: [], seen: [] });
  window.theme = Busbar.persist(bus, 'theme', 'light', { ...options, onError: ({ message }) => errors.push(message) });
  theme.subscribe((now) => seen.push(now));
  return theme.get();
}

/** Gives what the value is at once after the reload. */
async function reload(tab, options) {
  await tab.goto(`/link.html?${Math.random()}`);
  return tab.run(start, options ?? {});
}

/** The first tab of a test finds the storage empty, also where the browser's profile is shared. */
async function firstTab(open, options) {
  const tab = await open('/link.html');
  await tab.run(() => localStorage.clear());
  await tab.run(start, options ?? {});
  return tab;
}

test('a value survives a reload, is migrated, and is left alone by an earlier version', async ({ open }) => {
  const tab = await firstTab(open);
  await tab.run(() => theme.set('dark'));
  expect(await reload(tab)).toBe('dark');
  await tab.goto('/link.html');
  const migrated = await tab.run(() => {
    const { get, set } = Busbar.persist(bus, 'theme', {}, { version: 1, migrate: (name) => ({ name }) });
    set({ ...get(), size: 2 });
    return get();
  });
  expect([migrated, await reload(tab)]).toEqual([{ name: 'dark', size: 2 }, 'light']);
  expect(await tab.run(() => (theme.set('blue'), errors))).toEqual([expect.stringContaining('newer version')]);
  expect(await reload(tab, { version: 1 })).toEqual({ name: 'dark', size: 2 });
});

for (const isLinked of [false, true]) {
  test(`two tabs stay in step ${isLinked ? 'with' : 'without'} a link, and hear each change once`, async ({ open }) => {
    const tabs = [await firstTab(open, { isLinked }), await open('/link.html')];
    await tabs[1].run(start, { isLinked });
    const writes = ['a', 'b', 'c', 'd'];
    for (const [index, value] of writes.entries()) {
      await tabs[index % 2].run((value) => theme.ready.then(() => theme.set(value)), value);
      await tabs[1 - (index % 2)].expect(() => theme.get()).toBe(value);
    }
    for (const tab of tabs) {
      await tab.expect(() => JSON.parse(localStorage['busbar.theme']).value).toBe('d');
      expect(await tab.run(() => [seen, log, errors])).toEqual([
        ['light', ...writes],
        writes.map((value) => `theme ${value}`),
        [],
      ]);
    }
  });
}

test('in a full storage a write holds in memory, and what was stored is still there after a reload', async ({
  open,
}) => {
  const tab = await firstTab(open);
  const outcome = await tab.run(() => {
    theme.set('dark');
    for (let size = 2 ** 22, count = 0; size >= 1; count++) {
      try {
        localStorage.setItem(`filler${count}`, 'x'.repeat(size));
      } catch {
        size /= 2;
      }
    }
    theme.set('x'.repeat(1000));
    return [theme.get().length, errors];
  });
  expect(outcome).toEqual([1000, [expect.stringContaining('"busbar.theme" can\'t be stored')]]);
  expect(await reload(tab)).toBe('dark');
  await tab.run(() => localStorage.clear());
});

test('damaged text is copied to a second key, which onError names', async ({ open }) => {
  const tab = await firstTab(open);
  await tab.run(() => localStorage.setItem('busbar.theme', '{"busbar":1,"vers'));
  expect(await reload(tab)).toBe('light');
  const [error] = await tab.run(() => (theme.set('dark'), errors));
  const [, key] = error.match(/copied to "(.*?)"/);
  expect([await reload(tab), await tab.run((key) => localStorage.getItem(key), key)]).toEqual([
    'dark',
    '{"busbar":1,"vers',
  ]);
});

test('in a sandboxed frame, where the storage is blocked, it works as retain does', async ({ open }) => {
  const tab = await open('/empty.html');
  const outcome = await tab.run(async () => {
    function inFrame() {
      const outcome = [];
      try {
        outcome.push(localStorage.length);
      } catch ({ name }) {
        outcome.push(name);
      }
      const theme = Busbar.persist(new Busbar.Bus(), 'theme', 'light', { onError: () => outcome.push('an error') });
      theme.subscribe((now) => outcome.push(now));
      theme.set('dark');
      parent.postMessage(outcome, '*');
    }
    const frame = document.createElement('iframe');
    frame.sandbox = 'allow-scripts';
    frame.srcdoc = `<script src="${location.origin}/dist/busbar.min.js"></script><script>(${inFrame})()</script>`;
    document.documentElement.append(frame);
    return new Promise((resolve) => (window.onmessage = ({ data }) => resolve(data)));
  });
  expect(outcome).toEqual(['SecurityError', 'light', 'dark']);
});
