import { getEventListeners } from 'node:events';
import { expect, test, vi } from 'vitest';
import { Bus, BusError } from '../../src/index.js';
import { AWKWARD_NAMES, nextTask, throwing } from '../support/helpers.js';

/** A bus whose command "work" never ends, and the contexts that its handler has got. */
function stalled() {
  const [bus, contexts] = [new Bus(), []];
  bus.handle('work', (_, context) => new Promise(() => contexts.push(context)));
  return { bus, contexts };
}

test.each(['work', ...AWKWARD_NAMES])('send(%s) resolves to the result, with the bus as this', async (name) => {
  const bus = new Bus();
  bus.handle(name, async function (value) {
    return [value * 2, this === bus];
  });
  expect(await bus.send(name, 21)).toEqual([42, true]);
});

test('exactly one handler runs, each in turn, also as they come and go', async () => {
  const bus = new Bus();
  const stops = ['a', 'b', 'c'].map((label) => bus.handle('work', () => label));
  const send = (times) => Promise.all(Array.from({ length: times }, () => bus.send('work')));
  expect(await send(4)).toEqual(['a', 'b', 'c', 'a']);
  stops[0]();
  stops[0]();
  expect(await send(3)).toEqual(['b', 'c', 'b']);
});

test('removing the handler that had the last turn costs no other its own', async () => {
  const bus = new Bus();
  const stops = ['a', 'b', 'c'].map((label) => bus.handle('work', () => label));
  const labels = [await bus.send('work'), await bus.send('work')];
  stops[1]();
  expect([...labels, await bus.send('work'), await bus.send('work')]).toEqual(['a', 'b', 'c', 'a']);
});

test('commands and events are apart', async () => {
  const [bus, listener, handler] = [new Bus(), vi.fn(), vi.fn()];
  bus.on('**', listener);
  bus.handle('work', handler);
  bus.trigger('work', 'event');
  bus.off();
  bus.on('**', listener);
  await bus.send('work', 'command');
  expect([listener.mock.calls, handler.mock.calls.map(([payload]) => payload)]).toEqual([
    [['work', 'event']],
    ['command'],
  ]);
});

test('with no handler it rejects with NO_HANDLER, naming the command', async () => {
  const [bus, controller] = [new Bus(), new AbortController()];
  bus.handle('work', () => {}, { signal: controller.signal });
  controller.abort();
  bus.handle('work', () => {}, { signal: controller.signal });
  const error = await bus.send('work').catch((error) => error);
  expect(error).toBeInstanceOf(BusError);
  expect(error).toMatchObject({ name: 'BusError', code: 'NO_HANDLER', message: 'Nothing handles the command "work"' });
});

test("it rejects with the handler's own error, thrown or rejected, even with an onError", async () => {
  const [bus, error] = [new Bus({ onError() {} }), new Error('oops')];
  bus.handle('throws', throwing(error));
  bus.handle('rejects', () => Promise.reject(error));
  await expect(bus.send('throws')).rejects.toBe(error);
  await expect(bus.send('rejects')).rejects.toBe(error);
});

test('a child serves its own commands and passes up the rest under its namespace', async () => {
  const bus = new Bus();
  const child = bus.child('cart');
  bus.handle('cart.total', () => 'parent');
  const stop = child.handle('total', () => 'child');
  expect([await child.send('total'), await bus.send('cart.total')]).toEqual(['child', 'parent']);
  stop();
  expect(await child.send('total')).toBe('parent');
});

test("30 s of silence is a TIMEOUT that aborts the handler's signal, and progress restarts it", async () => {
  vi.useFakeTimers();
  const [{ bus, contexts }, onProgress] = [stalled(), vi.fn()];
  const outcome = bus.send('work', null, { onProgress }).catch((error) => error);
  vi.advanceTimersByTime(29_999);
  contexts[0].progress(0.5);
  vi.advanceTimersByTime(29_999);
  expect(contexts[0].signal.aborted).toBe(false);
  vi.advanceTimersByTime(1);
  expect(await outcome).toMatchObject({ code: 'TIMEOUT', message: '"work" timed out after 30000 ms' });
  expect(contexts[0].signal.reason).toBe(await outcome);
  contexts[0].progress(1);
  expect([onProgress.mock.calls, vi.getTimerCount()]).toEqual([[[0.5]], 0]);
});

test.each([Infinity, 2 ** 31])('a timeout of %d never fires', (timeout) => {
  vi.useFakeTimers();
  stalled().bus.send('work', null, { timeout });
  expect(vi.getTimerCount()).toBe(0);
});

test("an abort rejects with its reason and aborts the handler's signal; an earlier one runs nothing", async () => {
  const [{ bus, contexts }, controller] = [stalled(), new AbortController()];
  const sent = bus.send('work', null, { signal: controller.signal });
  controller.abort('enough');
  await expect(sent).rejects.toBe('enough');
  await expect(bus.send('work', null, { signal: controller.signal })).rejects.toBe('enough');
  expect(contexts.map(({ signal }) => signal.reason)).toEqual(['enough']);
});

test('an onProgress that throws rejects the command and aborts its handler, even before that has returned', async () => {
  const bus = new Bus();
  let signal;
  bus.handle('work', (_, context) => new Promise(() => (({ signal } = context), context.progress())));
  await expect(bus.send('work', null, { onProgress: throwing('oops') })).rejects.toBe('oops');
  await nextTask();
  expect(signal.reason).toBe('oops');
});

test('a settled command leaves no timer and no listener', async () => {
  vi.useFakeTimers();
  const [bus, { signal }] = [new Bus(), new AbortController()];
  const stops = [bus.handle('good', () => 1, { signal }), bus.handle('bad', throwing(2))];
  await Promise.allSettled(['good', 'bad', 'none'].map((name) => bus.send(name, null, { signal })));
  stops[0]();
  expect([vi.getTimerCount(), getEventListeners(signal, 'abort')]).toEqual([0, []]);
});

test('bad arguments get errors that say which', async () => {
  const bus = new Bus();
  expect(() => bus.handle('work')).toThrow('Expected the handler of "work" to be a function, got undefined');
  expect(() => bus.handle('', () => {})).toThrow('non-empty string');
  await expect(bus.send(7)).rejects.toThrow('non-empty string, got 7');
  await expect(bus.send('work', 1, { timeout: NaN })).rejects.toThrow(
    'Expected the timeout of "work" to be 0 or more, got NaN',
  );
});
