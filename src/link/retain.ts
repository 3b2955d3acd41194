// retain: a value for those who come late. routing/retained.ts takes it across links.

import type { Bus } from '../bus/bus.js';
import type { PayloadOf } from '../bus/types.js';
import { wiringOf, type Wiring } from '../bus/wiring.js';
import { checkHandler, checkName, expected } from '../core/checks.js';
import { report } from '../core/errors.js';
import type { EventMap, NameOf } from '../core/event-map.js';
import { isPattern } from '../core/patterns.js';
import { onAbort } from '../core/signals.js';
import { gateOlderBus } from './earlier-releases.js';
import { ancestry } from './routing/family.js';
import type { Slot } from './routing/members.js';
import { ask, newRequest, NO_STAMP, slotOf } from './routing/retained.js';

/** Options of `retain`. */
export interface RetainOptions {
  /** Ends this holder and its subscribers. The value is dropped once every holder has ended. */
  signal?: AbortSignal;
}

/** A retained value. Its functions need no `this`. `Initial` is what else it may be until it is set. */
export interface Retained<Value, Initial = never> {
  /** The first argument of the latest event, or the initial value. */
  get: () => Value | Initial;
  /** Triggers the event. */
  set: (value: Value) => void;
  /** Calls `subscriber` now and at each change, and returns a function that ends it. */
  subscribe: (subscriber: (value: Value | Initial) => void) => () => void;
}

/** What all who retain one name on one bus share, also across copies of Busbar. */
interface Holder extends NonNullable<Slot['holder']> {
  /** Counts the changes. */
  version: number;
  subscribers: Set<() => void>;
  /** Counts one more in, and returns what counts it out. */
  join(): () => void;
}

function createHolder(bus: Bus, wiring: Wiring, name: string, slot: Slot, value: unknown): Holder {
  let members = 0;
  let isCheckDue = false;

  function notify(): void {
    const errors: unknown[] = [];
    for (const subscriber of holder.subscribers) {
      try {
        subscriber();
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length) report(errors, name);
  }

  function tellAncestors(): void {
    for (const [above, prefix] of ancestry(wiring)) if (above !== wiring) slotOf(above, prefix + name).below = slot;
  }

  // As a relay, `notify` runs inside the event, so what a subscriber triggers leaves after the write.
  // Having a relay also makes the bus show the event to its gate.
  const stopRelay = wiring.relay(name, notify);
  const stopGate = gateOlderBus(bus, wiring, name);

  const holder: Holder = {
    version: 0,
    subscribers: new Set(),
    get: () => value,
    take(next) {
      // The same object may have been changed in place.
      if (next !== value || Object(next) === next) holder.version++;
      value = next;
      if (wiring.parent) tellAncestors();
      if (isCheckDue) return;
      isCheckDue = true;
      // A handler may stop the event before the relay.
      queueMicrotask(() => {
        isCheckDue = false;
        notify();
      });
    },
    join() {
      members++;
      return () => {
        members--;
        if (members > 0) return;
        stopRelay();
        stopGate?.();
        slot.holder = undefined;
        slot.stamp = NO_STAMP;
        // This puts it in line to be forgotten.
        slotOf(wiring, name);
      };
    },
  };
  return holder;
}

/**
 * Holds the first argument of the latest event of that name, for whoever comes late: here, and across links.
 *
 * @example
 * const cart = retain(bus, 'cart.items', []);
 * cart.subscribe(render);
 * cart.set([...cart.get(), 'tea']);
 */
export function retain<Events extends EventMap<Events>, Name extends NameOf<Events>>(
  bus: Bus<Events>,
  name: Name,
  initial: NoInfer<PayloadOf<Events, Name>>,
  options?: RetainOptions,
): Retained<PayloadOf<Events, Name>>;
/** As above, for a value that is `null` or `undefined` until it is set. */
export function retain<
  Events extends EventMap<Events>,
  Name extends NameOf<Events>,
  Initial extends null | undefined = undefined,
>(bus: Bus<Events>, name: Name, initial?: Initial, options?: RetainOptions): Retained<PayloadOf<Events, Name>, Initial>;
export function retain(bus: Bus, name: string, initial?: unknown, { signal }: RetainOptions = {}): Retained<unknown> {
  const wiring = wiringOf(bus);
  checkName(name);
  if (isPattern(name)) throw expected('a name to retain, and no pattern', name);
  const slot = slotOf(wiring, name);
  if (!slot.holder) {
    slot.holder = createHolder(bus, wiring, name, slot, initial);
    slot.stamp = NO_STAMP;
    // Later, so that whoever retains has subscribed before any transport can answer.
    queueMicrotask(() => {
      if (slot.holder) ask(wiring, newRequest(name, slot.stamp));
    });
  }
  const holder = slot.holder as Holder;
  const leave = holder.join();
  if (signal?.aborted) leave();
  else onAbort(signal, leave);

  return {
    get: holder.get,
    set: (value) => bus.trigger(name, value),
    subscribe(subscriber) {
      checkHandler(subscriber, name);
      let seen: number | undefined;
      const update = (): void => {
        if (seen === holder.version) return;
        seen = holder.version;
        subscriber(holder.get());
      };
      update();
      if (signal?.aborted) return () => {};
      const stop = (): void => {
        release();
        holder.subscribers.delete(update);
      };
      const release = onAbort(signal, stop);
      holder.subscribers.add(update);
      // Its first call may have set the value.
      update();
      return stop;
    },
  };
}
