// retain: keeps an event's latest value for code that starts later. The folder retained/ has the rules by which the
// buses that retain a value agree on it.

import type { Bus } from '../bus/bus.js';
import type { PayloadOf } from '../bus/types.js';
import { wiringOf } from '../bus/wiring.js';
import { checkHandler, checkName, checkSignal, expected } from '../core/checks.js';
import type { EventMap, NameOf } from '../core/event-map.js';
import { isPattern } from '../core/patterns.js';
import { onAbort } from '../core/signals.js';
import type { Holder, LinkedBus } from '../routing/members.js';
import { deleteSlot, gateOlderBus } from './earlier-releases.js';
import { addHolding, adoptOlderHolder, catchUp, removeHolding } from './holdings.js';
import { NO_STAMP } from './stamps.js';
import type { Holding } from './topic.js';
import { notify } from './writes.js';

/** Options of `retain`. */
export interface RetainOptions {
  /**
   * When this signal aborts, this call stops retaining the value, and its subscribers are removed. The bus drops the
   * value once every call that retains it has ended.
   */
  signal?: AbortSignal;
}

/**
 * A value that a bus retains: the first argument of the latest event of one name. Its functions don't use `this`, so
 * you can pass them around. `Initial` is the extra type, such as `undefined`, that the value may have until it is set.
 */
export interface Retained<Value, Initial = never> {
  /** Returns the first argument of the latest event, or the initial value if there has been no event. */
  get: () => Value | Initial;
  /** Sets the value, by triggering the event with `value` as its argument. */
  set: (value: Value) => void;
  /** Calls `subscriber` with the value now and after each change. Returns a function that unsubscribes. */
  subscribe: (subscriber: (value: Value | Initial) => void) => () => void;
}

/** What `retain` and `persist` return. */
export interface RetainedValue<Value, Initial = never> extends Retained<Value, Initial> {
  /**
   * Resolves once each link that could bring the value has brought it, or has shown that no peer has a value. It never
   * rejects.
   */
  ready: Promise<void>;
}

/** Checks the arguments that `retain` and `persist` have in common, before either starts to retain the value. */
export function checkRetain(name: string, options: RetainOptions): void {
  checkName(name);
  if (isPattern(name)) throw expected('a name to retain, and no pattern', name);
  if (options === null) throw expected('the options to be an object', options);
  checkSignal(options.signal);
}

function createHolding(bus: Bus, name: string, value: unknown): Holding {
  const wiring: LinkedBus = wiringOf(bus);
  let users = 0;

  function leave(): void {
    users--;
    if (users > 0) return;
    stopRelay();
    stopGate?.();
    holding.holder = undefined;
    deleteSlot(wiring, name);
    removeHolding(holding);
  }

  const holder: Holder = {
    version: 0,
    subscribers: new Set(),
    get: () => value,
    take(next) {
      // The same object may have been changed in place.
      if (next !== value || Object(next) === next) holder.version++;
      value = next;
    },
    join() {
      users++;
      return leave;
    },
  };
  // As a relay, `notify` runs after the handlers but still inside the event. So an event that a subscriber triggers
  // crosses links after the write that caused it. Having a relay also makes the bus pass the event to its `gate`.
  const stopRelay = wiring.relay(name, () => notify(holder, name));
  const stopGate = gateOlderBus(bus, wiring, name, () => notify(holder, name));
  const holding = addHolding(wiring, name, { stamp: NO_STAMP, clock: 0, holder });
  wiring.slots ??= new Map();
  wiring.slots.set(name, holding);
  return holding;
}

/**
 * Keeps the first argument of the latest event called `name`, so that code which starts later can still read it. That
 * code may use this bus, or a bus at the other side of a link.
 *
 * @example
 * const cart = retain(bus, 'cart.items', []);
 * cart.subscribe(render);
 * await cart.ready;
 * cart.set([...cart.get(), 'tea']);
 */
export function retain<Events extends EventMap<Events>, Name extends NameOf<Events>>(
  bus: Bus<Events>,
  name: Name,
  initial: NoInfer<PayloadOf<Events, Name>>,
  options?: RetainOptions,
): RetainedValue<PayloadOf<Events, Name>>;
/**
 * Keeps the first argument of the latest event called `name`, so that code which starts later can still read it. This
 * overload is for a value that is `null` or `undefined` until it is set.
 */
export function retain<
  Events extends EventMap<Events>,
  Name extends NameOf<Events>,
  Initial extends null | undefined = undefined,
>(
  bus: Bus<Events>,
  name: Name,
  initial?: Initial,
  options?: RetainOptions,
): RetainedValue<PayloadOf<Events, Name>, Initial>;
export function retain(bus: Bus, name: string, initial?: unknown, options: RetainOptions = {}): RetainedValue<unknown> {
  const wiring: LinkedBus = wiringOf(bus);
  checkRetain(name, options);
  const { signal } = options;
  adoptOlderHolder(wiring, name);
  const known = wiring.slots?.get(name) as Holding | undefined;
  const holding = known?.holder ? known : createHolding(bus, name, initial);
  const holder = holding.holder!;
  const leave = holder.join();
  if (signal?.aborted) leave();
  else onAbort(signal, leave);

  return {
    ready: catchUp(holding),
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
      // The subscriber's first call may have set the value.
      update();
      return stop;
    },
  };
}
