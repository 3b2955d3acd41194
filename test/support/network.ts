import { onTestFinished, vi } from 'vitest';
import { Bus } from '../../src/index.js';
import { link, startPairing } from './pairing.js';

export const ALL = { outgoing: ['**'], incoming: ['**'] };

/** More in one go is a loop, which would otherwise hang the run. */
const MAX_FRAMES = 500_000;

/** Endpoints whose messages arrive only when the test says so, in order on each way. */
export function createNetwork() {
  startPairing();
  const ends = [];
  const sent = [];

  class Endpoint extends EventTarget {
    inbox = [];
    others = [];
    postMessage(data, transfer) {
      const copy = structuredClone(data, { transfer });
      sent.push(copy);
      for (const other of this.others) other.inbox.push(this.others.length > 1 ? structuredClone(copy) : copy);
    }
    receive(data) {
      this.dispatchEvent(Object.assign(new Event('message'), { data }));
    }
  }
  class BroadcastChannel extends Endpoint {}
  class Subclass extends BroadcastChannel {}

  function join(Kind, count) {
    const group = Array.from({ length: count }, () => new Kind());
    for (const end of group) end.others = group.filter((other) => other !== end);
    ends.push(...group);
    return group;
  }

  /** Delivers one message, to the endpoint that `choice` picks of those that have one waiting. */
  function step(choice = 0) {
    const busy = ends.filter((end) => end.inbox.length && !end.isPaused);
    const end = busy[choice % busy.length];
    end?.receive(end.inbox.shift());
    return Boolean(end);
  }

  /** Delivers until all is quiet, letting microtasks run between messages as they would between tasks. */
  async function settle(choose = () => 0) {
    const before = sent.length;
    for (let quiet = 0; quiet < 10; quiet = step(choose()) ? 0 : quiet + 1) {
      if (sent.length - before > MAX_FRAMES) throw new Error('The network never comes to rest');
      await undefined;
    }
  }

  function start(bus, endpoint, options = ALL) {
    const started = link(bus, endpoint, options);
    onTestFinished(started.close);
    return started;
  }

  /** Links two buses, and gives both links and both endpoints. */
  function connect(a, b, aOptions = ALL, bOptions = ALL) {
    const [near, far] = join(Endpoint, 2);
    return { near, far, links: [start(a, near, aOptions), start(b, far, bOptions)] };
  }

  async function linkedPair(aOptions = ALL, bOptions = ALL) {
    const [a, b] = [new Bus(), new Bus()];
    const connection = connect(a, b, aOptions, bOptions);
    await settle();
    return { a, b, ...connection };
  }

  /** What a promise has come to once the network is quiet: its value, or its error. */
  async function outcome(promise) {
    const caught = promise.catch((error) => error);
    await settle();
    return caught;
  }

  /** Lets time pass in steps, with the network settling after each. It needs fake timers. */
  async function pass(time, choose?) {
    for (let passed = 0; passed <= time; passed += 100) {
      await settle(choose);
      if (passed < time) vi.advanceTimersByTime(100);
    }
  }

  /** An endpoint as a Transport, which `end(cause)` ends from the test. */
  function transportOn(endpoint) {
    const transport = {
      post: (frame, transfer) => endpoint.postMessage(frame, transfer),
      close: vi.fn(),
      listen(receive, end) {
        const listener = ({ data }) => receive(data);
        transport.end = end;
        endpoint.addEventListener('message', listener);
        return () => endpoint.removeEventListener('message', listener);
      },
    };
    return transport;
  }

  /** Links two buses by a wire that can be cut. Each side then makes a new end, and those two meet. */
  function connectOwned(a, b, aOptions = ALL, bOptions = ALL) {
    let ends = pair();
    const transports = [];
    const links = [a, b].map((bus, side) =>
      start(bus, () => (transports[side] = transportOn(ends[side])), side ? bOptions : aOptions),
    );
    function cut(cause?) {
      for (const end of ends) [end.others, end.inbox] = [[], []];
      ends = pair();
      for (const transport of transports) transport.end(cause);
    }
    /** Ends one side's transport, and loses what is on its way there. The other side notices nothing. */
    function drop(side) {
      ends[side].inbox = [];
      transports[side].end();
    }
    return { links, transports, cut, drop, endOf: (side) => ends[side] };
  }

  const pair = () => join(Endpoint, 2);
  const broadcast = (count, isSubclass?) => join(isSubclass ? Subclass : BroadcastChannel, count);
  return { sent, pair, broadcast, step, settle, start, connect, connectOwned, transportOn, linkedPair, outcome, pass };
}

/** The events that a bus hears from now on. */
export function heardBy(bus) {
  const events = [];
  bus.on('**', (...event) => events.push(event));
  return events;
}

/** A bus that handles "work" by giving its label, and a list of the payloads that it has had. */
export function workerBus(label = 'done') {
  const [bus, jobs] = [new Bus(), []];
  bus.handle('work', (job) => (jobs.push(job), job === 'endless' ? new Promise(() => {}) : label));
  return { bus, jobs };
}

/** What a command comes to: its result, or its error's code. */
export const codeOf = (promise) => promise.catch((error) => error.code ?? error);
