// Calamity's Bridge, which joins buses of one realm.

import { addMethods } from '../common/methods.js';
import { perObject } from '../common/per-object.js';
import { EVERY_ADDRESS, type EventBus } from './event-bus.js';
import type { EventMessage } from './message.js';

/** Repeats each publish on one of its buses once on the others. A subclass may replace any of its members. */
export interface Bridge {
  /** For how many milliseconds `seen` remembers a message. */
  SEEN_TIME: number;
  /** Passes every publish on `bus` to `handle`. The constructor calls it for each bus. */
  subscribeBus(bus: EventBus): void;
  /** Publishes the message on the other buses, unless it has been seen. */
  handle(bus: EventBus, message: EventMessage): void;
  /** Whether the message has been met lately. Unless `save` is false, it now has. */
  seen(message: EventMessage, save?: boolean): boolean;
}

const stateOf = perObject(() => ({ buses: new Set<EventBus>(), metAt: new Map<string, number>() }));

/** A plain function, so that ES5 and CoffeeScript 1 classes can extend it too. */
export const Bridge = function Bridge(this: Bridge, ...buses: EventBus[]) {
  for (const bus of buses) stateOf(this).buses.add(bus);
  for (const bus of buses) this.subscribeBus(bus);
} as unknown as { new (...buses: EventBus[]): Bridge; prototype: Bridge };

addMethods<object, Bridge>(Bridge.prototype, {
  SEEN_TIME: 500,

  subscribeBus(bus) {
    stateOf(this).buses.add(bus);
    bus.subscribe(EVERY_ADDRESS, (message) => this.handle(bus, message));
  },

  handle(bus, message) {
    if (this.seen(message)) return;
    for (const other of stateOf(this).buses) if (other !== bus) other.publish(message);
  },

  seen({ id }, save = true) {
    const [{ metAt }, now] = [stateOf(this), Date.now()];
    // Forgetting here needs no timer, which would keep a process running.
    for (const [oldId, time] of metAt) {
      if (now - time < this.SEEN_TIME) break;
      metAt.delete(oldId);
    }
    if (metAt.has(id)) return true;
    if (save) metAt.set(id, now);
    return false;
  },
});
