// A simulated browser: tabs that share Web Locks and channels, and that can close, crash or freeze.

import { clone, createRealm, CURRENT, Target } from '../realm.js';

/** A message or a lock takes up to this many milliseconds to reach a tab. */
export const BROWSER_MS = 5;

/** `onPost(data)` sees what a tab posts on a channel. */
export function createBrowser({ clock, random, onPost }) {
  const channels = new Set();
  /** For each lock, its holder and then those who wait. */
  const locks = new Map();

  /** A tab gets its tasks in order, and none while it is frozen. */
  function later(tab, action) {
    tab.dueAt = Math.max(tab.dueAt, clock.now + BROWSER_MS * random.next());
    clock.at(tab.dueAt, () => {
      if (tab.backlog) tab.backlog.push(action);
      else if (!tab.isGone) action();
    });
  }

  /** Grants the first request, and with it all the shared ones that follow a shared one. */
  function grant(name) {
    const requests = locks.get(name) ?? [];
    const firstExclusive = requests.findIndex(({ mode }) => mode !== 'shared');
    for (const request of requests.slice(0, firstExclusive < 0 ? undefined : firstExclusive || 1)) {
      if (!request.isGranted) later(request.tab, request.hold);
      request.isGranted = true;
    }
  }

  function free(name, request) {
    const rest = locks.get(name)?.filter((other) => other !== request) ?? [];
    if (rest.length) locks.set(name, rest);
    else locks.delete(name);
    grant(name);
  }

  function requestLock(tab, name, ...rest) {
    const callback = rest.pop();
    const [{ signal, mode } = {}] = rest;
    return new Promise((resolve, reject) => {
      const request = { tab, mode, hold };
      async function hold() {
        if (signal?.aborted) return;
        request.isRunning = true;
        resolve(await callback());
        free(name, request);
      }
      signal?.addEventListener('abort', () => {
        if (request.isRunning) return;
        free(name, request);
        reject(signal.reason);
      });
      locks.set(name, [...(locks.get(name) ?? []), request]);
      grant(name);
    });
  }

  const channelClassOf = (tab) =>
    class BroadcastChannel extends Target {
      tab = tab;
      constructor(readonly name) {
        super();
        channels.add(this);
      }
      postMessage(data) {
        if (!channels.has(this)) throw new Error('The channel is closed');
        onPost?.(data);
        // A browser may drop what a closing tab posts.
        if (tab.isMute) return;
        for (const other of channels) {
          if (other === this || other.name !== this.name) continue;
          later(other.tab, () => channels.has(other) && other.receive({ data: clone(data) }));
        }
      }
      receive(event) {
        this.onmessage?.(event);
        this.dispatch('message', event);
      }
      close() {
        channels.delete(this);
      }
    };

  function destroy(tab) {
    tab.isGone = true;
    for (const timer of tab.timers.running) tab.timers.clearTimeout(timer);
    for (const channel of channels) if (channel.tab === tab) channels.delete(channel);
    for (const [name, requests] of locks) for (const each of requests) if (each.tab === tab) free(name, each);
    for (const socket of tab.sockets) if (socket.readyState < 2) socket.close(1006);
  }

  /** `locks` replaces the tab's `navigator.locks`. */
  function openTab({ skew = 0, isLeaf = false, ...given } = {}) {
    const capturing = new EventTarget();
    const tab = { dueAt: 0, isGone: false, sockets: [] };
    tab.BroadcastChannel = channelClassOf(tab);
    const query = () =>
      new Promise((resolve) => later(tab, () => resolve({ held: [...locks.keys()].map((name) => ({ name })) })));
    tab.locks = { request: (...args) => requestLock(tab, ...args), query };
    const realm = createRealm({ release: CURRENT, skew, isLeaf }, clock, random, {
      navigator: { locks: tab.locks, ...given },
      BroadcastChannel: tab.BroadcastChannel,
      addEventListener: (...args) => capturing.addEventListener(...args),
    });
    return Object.assign(tab, realm, {
      dispatch(type) {
        capturing.dispatchEvent(new Event(type));
        // A browser runs the microtasks after each listener.
        clock.after(0, () => realm.window.dispatch(type));
      },

      /** Its messages and locks wait until the function that this returns is called. */
      freeze() {
        tab.backlog = [];
        return function thaw() {
          tab.backlog.shift()?.();
          if (tab.backlog.length) clock.after(0, thaw);
          else tab.backlog = undefined;
        };
      },

      crash: () => clock.after(0, () => destroy(tab)),

      close({ isMute = false } = {}) {
        tab.isMute = isMute;
        tab.dispatch('pagehide');
        tab.crash();
      },
    });
  }

  return { openTab, leftovers: () => [...[...channels].map(({ name }) => name), ...locks.keys()] };
}
