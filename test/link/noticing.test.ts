// How soon an end is noticed where the platform tells of none. The browsers' tests show the real endpoints.

import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Bus } from '../../src/index.js';
import { ALL, createNetwork } from '../support/network.js';
import recorded from './frames-v1.json';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => vi.unstubAllGlobals());

/** A link's status a millisecond before `time` has passed, and when it has. */
const statusesAround = (started, time) => [time - 1, 1].map((step) => (vi.advanceTimersByTime(step), started.status));

function ownedWorker() {
  const net = createNetwork();
  const worker = Object.assign(net.pair()[0], { terminate() {} });
  const started = net.start(new Bus(), () => worker, { ...ALL, onError() {} });
  return { worker, started, crash: () => worker.dispatchEvent(Object.assign(new Event('error'), { message: 'oops' })) };
}

function ownedWindow() {
  vi.stubGlobal('window', new EventTarget());
  const popup = { closed: false, close: vi.fn(), postMessage() {} };
  popup.window = popup;
  const started = createNetwork().start(new Bus(), () => popup, { origin: 'https://example.com' });
  return { popup, started };
}

test('a worker that throws before it has linked has 5 seconds to speak', () => {
  const { started, crash } = ownedWorker();
  crash();
  expect(statusesAround(started, 5000)).toEqual(['waiting', 'closed']);
});

test('an owned worker that throws later has 3 seconds', () => {
  const { worker, started, crash } = ownedWorker();
  worker.receive(recorded.offer);
  crash();
  expect(statusesAround(started, 3000)).toEqual(['open', 'waiting']);
});

test('a closed window is noticed within 600 ms', () => {
  const { popup, started } = ownedWindow();
  popup.closed = true;
  expect(statusesAround(started, 600)).toEqual(['waiting', 'closed']);
});

test('close() leaves an owned window open', () => {
  const { popup, started } = ownedWindow();
  started.close();
  expect([popup.close.mock.calls, vi.getTimerCount()]).toEqual([[], 0]);
});
