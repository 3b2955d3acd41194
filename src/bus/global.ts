// The one bus that a page or process shares.

import { checkHandler } from '../core/checks.js';
import type { AnyEvents, EventMap } from '../core/event-map.js';
import { shared } from '../core/hidden.js';
import type { EmitterOptions, EmitterState } from '../core/state.js';
import { Bus } from './bus.js';

/**
 * The event map of `globalBus()` in every module, once it has members.
 *
 * @example
 * declare module 'busbar' {
 *   interface GlobalEvents {
 *     'user.login': (name: string) => void;
 *   }
 * }
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- applications fill it
export interface GlobalEvents {}

/** Each copy of Busbar keeps an emitter's state under a symbol of its own. */
function stateInAnyCopy(bus: object): EmitterState {
  const values = Object.getOwnPropertySymbols(bus).map((key) => (bus as Record<symbol, EmitterState | undefined>)[key]);
  return values.filter((value) => value?.owner === bus)[0]!;
}

/** As below. This form lets `globalBus` be a callback, as in `promise.then(globalBus)`. */
export function globalBus<
  Events extends EventMap<Events> = keyof GlobalEvents extends never ? AnyEvents : GlobalEvents,
>(): Bus<Events>;
/**
 * The one `Bus` of this page or process, shared by every copy of Busbar in it. An `onError` is set on it, also if it
 * exists already.
 *
 * @example
 * globalBus().trigger('app.ready');
 */
export function globalBus<
  Events extends EventMap<Events> = keyof GlobalEvents extends never ? AnyEvents : GlobalEvents,
>(options?: EmitterOptions): Bus<Events>;
export function globalBus(options?: EmitterOptions): Bus {
  const onError = options?.onError;
  if (onError !== undefined) checkHandler(onError, 'onError');
  // Its children share these options, so they too get an onError that is set later.
  const bus = shared('globalBus', () => new Bus({}));
  if (onError) {
    const state = stateInAnyCopy(bus);
    state.options = Object.assign(state.options ?? {}, { onError });
    state.isPlain = false;
  }
  return bus;
}
