// The one bus that a page or process shares, and the interfaces that all the modules of an application share.
// The built types pass on every export of this file, so each must be a public name of `busbar/core`.

import { checkHandler } from '../core/checks.js';
import type { AnyEvents, EventMap } from '../core/event-map.js';
import { shared } from '../core/hidden.js';
import type { EmitterOptions, EmitterState } from '../core/state.js';
import { Bus } from './bus.js';

/**
 * Describes the events of the global bus. Add members to this interface, and it becomes the event map of `globalBus()`
 * in every module.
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

/**
 * Describes a client of your server. Add members to this interface, and it becomes the type of `peer` in every module.
 * `peer` is the value that the server gave to `acceptSocket` for that client.
 *
 * @example
 * declare module 'busbar' {
 *   interface SocketPeer {
 *     name: string;
 *   }
 * }
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- applications fill it
export interface SocketPeer {}

/** Finds the state of a bus that any copy of Busbar may have made. Each copy keeps that state under its own symbol. */
function stateInAnyCopy(bus: object): EmitterState {
  const values = Object.getOwnPropertySymbols(bus).map((key) => (bus as Record<symbol, EmitterState | undefined>)[key]);
  return values.filter((value) => value?.owner === bus)[0]!;
}

/**
 * Returns the one `Bus` of this page or process, which every copy of Busbar in it shares. This overload has no
 * parameters, so that `globalBus` can be a callback, as in `promise.then(globalBus)`.
 */
export function globalBus<
  Events extends EventMap<Events> = keyof GlobalEvents extends never ? AnyEvents : GlobalEvents,
>(): Bus<Events>;
/**
 * Returns the one `Bus` of this page or process, which every copy of Busbar in it shares. If you give an `onError`, it
 * is set on that bus, even if the bus exists already.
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
  // The bus's children share this options object, so they too get an onError that is set later.
  const bus = shared('globalBus', () => new Bus({}));
  if (onError) {
    const state = stateInAnyCopy(bus);
    state.options = Object.assign(state.options ?? {}, { onError });
    state.isPlain = false;
  }
  return bus;
}
