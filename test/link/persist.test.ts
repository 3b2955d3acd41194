import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { Bus, persist, retain } from '../../src/index.js';
import { linkSocket } from '../../src/entries/socket.js';
import { throwing } from '../support/helpers.js';
import { ALL, createNetwork, heardBy } from '../support/network.js';
import { fakeSocket } from '../support/socket.js';
import recorded from './stored-v1.json';

beforeEach(() => void vi.useFakeTimers());

/** `load` is a page load: a new bus on the same storage. */
function createDisk(items = {}) {
  const storage = {
    getItem: (key) => items[key] ?? null,
    setItem: vi.fn((key, text) => void (items[key] = text)),
    removeItem: (key) => void delete items[key],
  };
  const errors = [];
  const onError = ({ message }) => errors.push(message);
  const load = (options?, bus = new Bus(), name = 'prefs') =>
    persist(bus, name, 'initial', { storage, onError, ...options });
  return { items, storage, errors, load };
}

function stubPage() {
  const page = new EventTarget();
  vi.stubGlobal('window', page);
  onTestFinished(() => void vi.unstubAllGlobals());
  return (type, key?) => page.dispatchEvent(Object.assign(new Event(type), { key }));
}

test('a value is there at once after a reload, and is heard as one event; the initial value is not stored', () => {
  const [{ items, load }, bus] = [createDisk(), new Bus()];
  const value = load();
  expect(items).toEqual({});
  value.set({ theme: 'dark' });
  const heard = heardBy(bus);
  expect([load({}, bus).get(), heard, Object.keys(items)]).toEqual([
    { theme: 'dark' },
    [['prefs', { theme: 'dark' }]],
    ['busbar.prefs'],
  ]);
});

test('a write is stored before any handler runs, and after the signal has aborted nothing is', () => {
  const [{ load }, bus, controller, atHandler] = [createDisk(), new Bus(), new AbortController(), []];
  retain(bus, 'prefs').set('before');
  load({ key: 'own', signal: controller.signal }, bus);
  expect(load({ key: 'own' }).get()).toBe('before');
  bus.on('prefs', () => atHandler.push(load({ key: 'own' }).get()));
  bus.trigger('prefs', 'during');
  controller.abort();
  bus.trigger('prefs', 'after');
  expect(atHandler).toEqual(['during', 'during']);
});

// Every later release must go on reading stored-v1.json: add files beside it, and never edit it.
test('the recorded texts are read, and written alike', () => {
  const values = { prefs: { theme: 'dark' }, note: 'tea & <jam> "é"', user: null, cleared: undefined };
  const [old, fresh] = [createDisk({ ...recorded }), createDisk()];
  vi.setSystemTime(1767225600000);
  for (const [name, value] of Object.entries(values)) {
    const options = { version: name === 'prefs' ? 2 : 0 };
    expect(old.load(options, new Bus(), name).get()).toEqual(value);
    fresh.load(options, new Bus(), name).set(value);
    expect(fresh.items[`busbar.${name}`].replace(/\d+]/, '7100000000004001]')).toBe(recorded[`busbar.${name}`]);
  }
  expect([old.items, old.errors]).toEqual([recorded, []]);
});

test.each(['disk', 'link'])('the later value wins, and is stored, when that is the one from the %s', async (later) => {
  const [net, { load }, page, peer] = [createNetwork(), createDisk(), new Bus(), new Bus()];
  const writes = [() => load().set('disk'), () => retain(peer, 'prefs').set('link')];
  for (const write of later === 'link' ? writes : writes.reverse()) {
    write();
    vi.advanceTimersByTime(1);
  }
  net.connect(page, peer);
  await net.settle();
  const value = load({}, page);
  await net.settle();
  expect([value.get(), retain(peer, 'prefs').get(), load().get()]).toEqual([later, later, later]);
});

test('a write beats a stored value from when the clock was ahead', () => {
  const { load } = createDisk();
  load().set('ahead');
  vi.setSystemTime(0);
  load().set('now');
  expect(load().get()).toBe('now');
});

describe('tabs that share the storage', () => {
  test.each(['storage', 'pageshow'])('catch up at a %s event', (type) => {
    const [dispatch, { load, storage }] = [stubPage(), createDisk()];
    const [one, other] = [load(), load()];
    one.set('dark');
    dispatch(type, 'busbar.prefs');
    expect([other.get(), storage.setItem.mock.calls.length]).toEqual(['dark', 1]);
  });

  test('put the later value back if an earlier write has landed last, but not a value that was removed', () => {
    const [dispatch, { items, load }] = [stubPage(), createDisk()];
    const value = load();
    value.set('earlier');
    const earlier = items['busbar.prefs'];
    value.set('later');
    items['busbar.prefs'] = earlier;
    dispatch('storage', 'busbar.prefs');
    expect(load().get()).toBe('later');
    delete items['busbar.prefs'];
    dispatch('storage', 'busbar.prefs');
    expect([items, value.get()]).toEqual([{}, 'later']);
  });

  test("never store a write over a later one that they hadn't heard of, and take that one", async () => {
    const { load } = createDisk();
    const [slow, fast] = [load(), load()];
    fast.set('later');
    vi.setSystemTime(Date.now() - 5);
    slow.set('earlier');
    vi.advanceTimersByTime(200);
    expect([slow.get(), load().get()]).toEqual(['later', 'later']);
  });

  test.each(['storage', 'link'])('hear a change once when the %s is first, and pass its event on', async (first) => {
    const [dispatch, { load }, net] = [stubPage(), createDisk(), createNetwork()];
    const [one, other, worker] = [new Bus(), new Bus(), new Bus()];
    net.connect(one, other);
    net.connect(other, worker);
    const [value, subscriber, heard] = [load({}, one), vi.fn(), [other, worker].map(heardBy)];
    load({}, other).subscribe(subscriber);
    await net.settle();
    value.set(['tea']);
    const steps = [() => (dispatch('storage', 'busbar.prefs'), vi.advanceTimersByTime(200)), net.settle];
    for (const step of first === 'storage' ? steps : steps.reverse()) await step();
    expect([heard, subscriber.mock.calls]).toEqual([Array(2).fill([['prefs', ['tea']]]), [['initial'], [['tea']]]]);
  });

  test('hear each of many quick changes by a link, though the storage has the last one first', async () => {
    const [dispatch, { load }, net, one, other] = [stubPage(), createDisk(), createNetwork(), new Bus(), new Bus()];
    net.connect(one, other);
    const [[value], heard] = [[one, other].map((bus) => load({}, bus)), heardBy(other)];
    await net.settle();
    for (const count of [1, 2, 3]) value.set(count);
    dispatch('storage', 'busbar.prefs');
    await net.pass(1000);
    expect(heard.map(([, count]) => count)).toEqual([1, 2, 3]);
  });

  test('hear a change once when a server also brings it, with its time shifted', async () => {
    const [dispatch, { items, load }, tab, socket] = [stubPage(), createDisk(), new Bus(), fakeSocket()];
    const [heard, { close }] = [heardBy(tab), linkSocket(tab, () => socket, ALL)];
    load({}, tab);
    await vi.advanceTimersByTimeAsync(0);
    load().set(['tea']);
    dispatch('storage', 'busbar.prefs');
    const [time, writer] = JSON.parse(items['busbar.prefs']).stamp;
    socket.say(JSON.stringify(['busbar', 1, 1, 'event', 'prefs', [['tea']], [6001], 1, [time + 300, writer]]));
    close();
    expect(heard).toEqual([['prefs', ['tea']]]);
  });
});

describe('nothing stored is lost', () => {
  const textOf = (fields) => JSON.stringify({ busbar: 1, version: 1, stamp: [1, 1], value: 'old', ...fields });

  test('an earlier version is migrated, and stays on disk until the next write', () => {
    const { items, load, errors } = createDisk({ 'busbar.prefs': textOf({}) });
    const options = { version: 3, migrate: (...given) => given };
    expect([load(options).get(), items['busbar.prefs']]).toEqual([['old', 1], textOf({})]);
    load(options).set('new');
    expect([load(options).get(), errors]).toEqual(['new', []]);
  });

  test.each([
    ['is cut short', textOf({}).slice(0, -5), {}],
    ['is empty', '', {}],
    ["is another program's", '"dark"', {}],
    ['is null', 'null', {}],
    ['has no stamp', textOf({ stamp: 'noon' }), { version: 1 }],
    ['has an earlier version and no migrate', textOf({}), { version: 2 }],
    ['makes migrate throw', textOf({}), { version: 2, migrate: throwing('oops') }],
    ['gets nothing from migrate', textOf({}), { version: 2, migrate() {} }],
    ['gets a promise from migrate', textOf({}), { version: 2, migrate: async () => 'new' }],
  ])('a text that %s is copied to a key that onError names', (_, text, options) => {
    const { items, load, errors } = createDisk({ 'busbar.prefs': text, 'busbar.prefs#unreadable-1': 'from before' });
    load(options);
    const value = load(options);
    expect(value.get()).toBe('initial');
    value.set('new');
    expect([load(options).get(), errors]).toEqual([
      'new',
      Array(2).fill(expect.stringContaining('"busbar.prefs#unreadable-2"')),
    ]);
    expect(Object.values(items).slice(1)).toEqual(['from before', text]);
  });

  test('a text that is damaged while the page is open is copied too', () => {
    const { items, load } = createDisk();
    const value = load();
    items['busbar.prefs'] = '{';
    value.set('new');
    expect([items['busbar.prefs#unreadable-1'], load().get()]).toEqual(['{', 'new']);
  });

  test("a damaged text that can't be copied is not overwritten", () => {
    const { items, storage, load, errors } = createDisk({ 'busbar.prefs': '{' });
    storage.setItem.mockImplementation((key, text) => (key.includes('#') ? throwing('full')() : (items[key] = text)));
    const value = load();
    value.set('new');
    expect([items, value.get()]).toEqual([{ 'busbar.prefs': '{' }, 'new']);
    expect(errors).toEqual(Array(2).fill(expect.stringContaining('left as it is')));
  });

  test.each([{ version: 2 }, { busbar: 2, stamp: 'any' }])('a newer text is never overwritten: %j', (fields) => {
    for (const isThereAtLoad of [true, false]) {
      const newer = { 'busbar.prefs': textOf(fields) };
      const { items, load, errors } = createDisk(isThereAtLoad ? { ...newer } : {});
      const value = load({ version: 1 });
      Object.assign(items, newer);
      expect(value.get()).toBe('initial');
      for (const next of ['one', 'two']) value.set(next);
      expect([items, value.get(), errors]).toEqual([newer, 'two', [expect.stringContaining('newer version')]]);
    }
  });

  test.each([
    ['the storage is full', 'big', 'Quota'],
    ['JSON would lose the value', new Map(), 'Map'],
    ['the value is a function', String, 'JSON can carry'],
    ['the value is NaN', NaN, 'JSON can carry'],
  ])('when %s, onError hears, and the value holds in memory', (_, next, reason) => {
    const { storage, load, errors } = createDisk();
    const value = load();
    value.set('kept');
    if (next === 'big') storage.setItem.mockImplementationOnce(throwing(new Error('Quota')));
    value.set(next);
    expect([value.get(), load().get(), errors]).toEqual([
      next,
      'kept',
      [expect.stringMatching(`"busbar.prefs".*${reason}`)],
    ]);
  });
});

test('without onError, console.error hears of what goes wrong', () => {
  const complaints = vi.spyOn(console, 'error').mockImplementation(() => {});
  createDisk({ 'busbar.prefs': '{' }).load({ onError: undefined });
  expect(complaints.mock.calls.map(([{ message }]) => message)).toEqual([expect.stringContaining('#unreadable-1')]);
});

test('with no storage, or a blocked one, it works as retain does', () => {
  const onError = vi.fn();
  const values = [persist(new Bus(), 'a', 0, { onError })];
  Object.defineProperty(globalThis, 'localStorage', { get: throwing('SecurityError'), configurable: true });
  values.push(persist(new Bus(), 'a', 0, { onError }));
  delete globalThis.localStorage;
  for (const { set } of values) set(1);
  expect([values.map(({ get }) => get()), onError.mock.calls]).toEqual([[1, 1], []]);
});

test('a storage that answers with promises is named as the cause, and is never written to', () => {
  const { storage, load, errors } = createDisk();
  storage.getItem = async () => null;
  load().set(1);
  expect([errors[0], storage.setItem.mock.calls]).toEqual([expect.stringContaining('no promise'), []]);
});

test.each([
  { storage: {} },
  { storage: null },
  { key: 7 },
  { version: '2' },
  { version: 1.5 },
  { migrate: 'up' },
  { onError: 'log' },
  null,
])('a bad option gets a TypeError at the call: %j', (options) =>
  expect(() => persist(new Bus(), 'a', 0, options)).toThrow(TypeError),
);
