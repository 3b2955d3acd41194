import { getEventListeners } from 'node:events';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { Bus } from '../../src/index.js';

describe('next', () => {
  test('resolves to the arguments that a handler would get, and leaves nothing behind', async () => {
    vi.useFakeTimers();
    const [bus, { signal }] = [new Bus(), new AbortController()];
    const waits = [bus.next('a.b'), bus.next('a.*', { signal, timeout: 100 })];
    expect(vi.getTimerCount()).toBe(1);
    bus.trigger('a.b', 1, 2);
    expect(await Promise.all(waits)).toEqual([
      [1, 2],
      ['a.b', 1, 2],
    ]);
    expect([bus.listenerCount('a.b'), vi.getTimerCount(), getEventListeners(signal, 'abort')]).toEqual([0, 0, []]);
  });

  test("rejects with TIMEOUT or the signal's reason, and unsubscribes", async () => {
    const [bus, controller] = [new Bus(), new AbortController()];
    await expect(bus.next('a', { timeout: 1 })).rejects.toMatchObject({
      code: 'TIMEOUT',
      message: '"a" timed out after 1 ms',
    });
    const waiting = bus.next('a', { signal: controller.signal });
    controller.abort('enough');
    await expect(waiting).rejects.toBe('enough');
    await expect(bus.next('a', { signal: controller.signal })).rejects.toBe('enough');
    expect(bus.listenerCount('a')).toBe(0);
  });
});

describe('stream', () => {
  test('is subscribed at the call, and break unsubscribes', async () => {
    const [bus, seen, { signal }] = [new Bus(), [], new AbortController()];
    const stream = bus.stream('a.*', { signal });
    bus.trigger('a.b', 1);
    setTimeout(() => bus.trigger('a.c', 2));
    for await (const args of stream) if (seen.push(args) === 2) break;
    expect(seen).toEqual([
      ['a.b', 1],
      ['a.c', 2],
    ]);
    expect([bus.listenerCount('a.b'), getEventListeners(signal, 'abort')]).toEqual([0, []]);
  });

  test.each([
    [2, { limit: 2 }],
    [10_000, undefined],
  ])('past %i unread events it yields what it holds, then fails with OVERFLOW', async (limit, options) => {
    const [bus, seen] = [new Bus(), []];
    const stream = bus.stream('a', options);
    for (let index = 0; index < limit + 5; index++) bus.trigger('a', index);
    const read = async () => {
      for await (const [value] of stream) seen.push(value);
    };
    await expect(read()).rejects.toMatchObject({ code: 'OVERFLOW', message: expect.stringContaining('"a"') });
    expect([seen.length, seen.at(-1), bus.listenerCount('a')]).toEqual([limit, limit - 1, 0]);
    expect((await stream.next()).done).toBe(true);
  });

  test('reads that wait together are served in order, and an abort fails the next with its reason', async () => {
    const [bus, controller] = [new Bus(), new AbortController()];
    const stream = bus.stream('a', { signal: controller.signal });
    const reads = [stream.next(), stream.next(), stream.next()];
    bus.trigger('a', 1);
    controller.abort('enough');
    const outcomes = (await Promise.allSettled(reads)).map(({ value, reason }) => value ?? reason);
    expect(outcomes).toEqual([{ done: false, value: [1] }, 'enough', { done: true, value: undefined }]);
    await expect(bus.stream('a', { signal: controller.signal }).next()).rejects.toBe('enough');
    expect(bus.listenerCount('a')).toBe(0);
  });

  test('refuses a limit that is no count', () => {
    expect(() => new Bus().stream('a', { limit: -1 })).toThrow('Expected the limit of "a" to be 0 or more, got -1');
  });
});

describe('under fake timers', () => {
  function stalling() {
    const [bus, codes] = [new Bus(), []];
    bus.handle('stall', () => new Promise(() => {}));
    return { codes, send: () => void bus.send('stall').catch(({ code }) => codes.push(code)) };
  }

  test('a command times out although the timers of an earlier one were cleared', async () => {
    vi.useFakeTimers();
    const { codes, send } = stalling();
    send();
    vi.clearAllTimers();
    send();
    await vi.advanceTimersByTimeAsync(30_000);
    expect(codes).toEqual(['TIMEOUT']);
  });

  test('each command has its whole timeout, although the date stands still', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    vi.spyOn(Date, 'now').mockReturnValue(0);
    const { codes, send } = stalling();
    send();
    await vi.advanceTimersByTimeAsync(29_000);
    send();
    await vi.advanceTimersByTimeAsync(29_999);
    expect(codes).toEqual(['TIMEOUT']);
    await vi.advanceTimersByTimeAsync(1);
    expect(codes).toEqual(['TIMEOUT', 'TIMEOUT']);
  });
});

describe("with a page's own timers", () => {
  afterEach(() => void vi.unstubAllGlobals());

  /** A built-in function has no `prototype`, and neither has an arrow. */
  function inPage() {
    vi.useFakeTimers();
    const fake = setTimeout;
    vi.stubGlobal('document', {});
    vi.stubGlobal('setTimeout', (...args) => fake(...args));
    const [bus, jobs, outcomes] = [new Bus(), {}, {}];
    bus.handle('job', (id, { progress }) => new Promise((resolve) => (jobs[id] = { resolve, progress })));
    const note = (id) => (outcome) => (outcomes[id] = outcome.code ?? outcome);
    return { jobs, outcomes, send: (id, options?) => void bus.send('job', id, options).then(note(id), note(id)) };
  }

  test('commands of one millisecond share a timer, and each still ends in its own way and time', async () => {
    const { jobs, outcomes, send } = inPage();
    for (const id of ['answered', 'progressing', 'stalled']) send(id);
    expect(vi.getTimerCount()).toBe(1);
    send('short', { timeout: 10 });
    await vi.advanceTimersByTimeAsync(1);
    send('later');
    jobs.answered.resolve('done');
    await vi.advanceTimersByTimeAsync(9);
    jobs.progressing.progress();
    await vi.advanceTimersByTimeAsync(29_990);
    expect(outcomes).toEqual({ answered: 'done', short: 'TIMEOUT', stalled: 'TIMEOUT' });
    await vi.advanceTimersByTimeAsync(10);
    expect([outcomes.later, outcomes.progressing]).toEqual(['TIMEOUT', 'TIMEOUT']);
  });

  test('the answer to an older command leaves the latest timer to be shared', async () => {
    const { jobs, send } = inPage();
    send('older');
    await vi.advanceTimersByTimeAsync(1);
    send('first');
    jobs.older.resolve('done');
    await vi.advanceTimersByTimeAsync(0);
    send('second');
    expect(vi.getTimerCount()).toBe(1);
  });

  test('the last answer ends the timer, and the next command gets a new one', async () => {
    const { jobs, outcomes, send } = inPage();
    send('first');
    jobs.first.resolve('done');
    await vi.advanceTimersByTimeAsync(0);
    expect(vi.getTimerCount()).toBe(0);
    send('second');
    await vi.advanceTimersByTimeAsync(30_000);
    expect(outcomes).toEqual({ first: 'done', second: 'TIMEOUT' });
  });
});
