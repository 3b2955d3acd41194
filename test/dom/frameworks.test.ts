// @vitest-environment happy-dom
import { act, createElement, StrictMode, useSyncExternalStore } from 'react';
import { createRoot } from 'react-dom/client';
import { renderToString } from 'react-dom/server';
import { derived, get } from 'svelte/store';
import { expect, test, vi } from 'vitest';
import { Bus, retain } from '../../src/index.js';

test("React's useSyncExternalStore takes a retained value, in Strict Mode and on a server", async () => {
  vi.stubGlobal('IS_REACT_ACT_ENVIRONMENT', true);
  const [complaints, bus, container] = [vi.spyOn(console, 'error'), new Bus(), document.createElement('div')];
  const cart = retain(bus, 'cart', []);
  const Badge = () => createElement('b', null, useSyncExternalStore(cart.subscribe, cart.get, cart.get).length);
  cart.set(['tea']);
  const [root, shown] = [createRoot(container), [renderToString(createElement(Badge))]];
  for (const change of [
    () => root.render(createElement(StrictMode, null, createElement(Badge))),
    () => bus.trigger('cart', ['tea', 'jam']),
    () => root.unmount(),
  ]) {
    await act(change);
    shown.push(container.innerHTML);
  }
  expect([shown, complaints.mock.calls]).toEqual([['<b>1</b>', '<b>1</b>', '<b>2</b>', ''], []]);
});

test("a retained value meets Svelte's store contract", () => {
  const [cart, counts] = [retain(new Bus(), 'cart', ['tea']), []];
  const stop = derived(cart, (items) => items.length).subscribe((count) => counts.push(count));
  get(cart).push('jam');
  cart.set(get(cart));
  stop();
  cart.set([]);
  expect(counts).toEqual([1, 2]);
});
