// Emitter, the local events of one object, and mixin, which gives them to any other.

import { checkName, checkTarget } from './checks.js';
import { dispatch } from './dispatch.js';
import type {
  AcceptedHandler,
  AnyEvents,
  AnyFunction,
  ArgsOf,
  EventMap,
  KnownNames,
  NameOf,
  NameOrPattern,
  PresetArgs,
  RemainingArgs,
  TriggerArgs,
} from './event-map.js';
import { match } from './registry.js';
import { createState, Phase, STATE, stateOf, type EmitterOptions, type Stateful } from './state.js';
import { subscribe, subscribeAll, unsubscribe, type SubscribeOptions } from './subscriptions.js';

/**
 * Local events, with patterns and priorities.
 *
 * @example
 * const cart = new Emitter<{ 'cart.add': (sku: string) => void }>();
 * cart.on('cart.add', (sku) => console.log(sku));
 * cart.trigger('cart.add', 'tea');
 */
export class Emitter<Events extends EventMap<Events> = AnyEvents> {
  constructor(options?: EmitterOptions) {
    (this as Stateful)[STATE] = createState(this, options);
  }

  /**
   * Subscribes to a name, a pattern, or an array of them, and returns a function that unsubscribes.
   * A pattern's handler gets the event's name first.
   *
   * @example
   * const stop = cart.on('cart.*', (name, ...args) => console.log(name, args), { priority: 1 });
   */
  on<Name extends NameOrPattern<Events>, Context = this>(
    name: KnownNames<Events, Name>,
    handler: NoInfer<AcceptedHandler<Events, Name, Context>>,
    options?: SubscribeOptions<Context>,
  ): () => void;
  on(name: string | readonly string[], handler: AnyFunction, options?: SubscribeOptions): () => void {
    return subscribe(this, name, handler, options);
  }

  /**
   * As `on`, but unsubscribes before the handler first runs. With an array it runs once in all.
   *
   * @example
   * cart.once(['cart.paid', 'cart.clear'], closeCheckout);
   */
  once<Name extends NameOrPattern<Events>, Context = this>(
    name: KnownNames<Events, Name>,
    handler: NoInfer<AcceptedHandler<Events, Name, Context>>,
    options?: SubscribeOptions<Context>,
  ): () => void;
  once(name: string | readonly string[], handler: AnyFunction, options?: SubscribeOptions): () => void {
    return subscribeAll(this, name, handler, options, true);
  }

  /**
   * Removes what was subscribed under that same string (or each of an array), or with no name under every one: all of it,
   * or only `handler`.
   *
   * @example
   * cart.off('cart.add', showBadge);
   */
  off<Name extends NameOrPattern<Events>>(
    name?: KnownNames<Events, Name> | (string extends Name ? Name | readonly Name[] : never),
    handler?: AnyFunction,
  ): void;
  off(name?: string | readonly string[], handler?: AnyFunction): void {
    unsubscribe(stateOf(this), name, handler);
  }

  /**
   * Runs the handlers now. What they throw is thrown once all have run, unless there is an `onError`.
   *
   * @example
   * cart.trigger('cart.add', 'tea', 2);
   */
  trigger<Name extends NameOf<Events>>(name: Name, ...args: TriggerArgs<Events, Name>): void;
  trigger(...event: Parameters<typeof dispatch>): void {
    dispatch.apply(this, event);
  }

  /**
   * Another word for `trigger`.
   *
   * @example
   * cart.emit('cart.clear');
   */
  emit<Name extends NameOf<Events>>(name: Name, ...args: TriggerArgs<Events, Name>): void;
  emit(...event: Parameters<typeof dispatch>): void {
    (this as unknown as Emitter).trigger(...event);
  }

  /**
   * A function that triggers `name` with `preset` and then its own arguments.
   *
   * @example
   * button.onclick = cart.f('cart.add', 'tea', 1);
   */
  f<Name extends NameOf<Events>, Preset extends PresetArgs<ArgsOf<Events, Name>>>(
    name: Name,
    ...preset: Preset
  ): (...args: [...RemainingArgs<ArgsOf<Events, Name>, Preset>, ...unknown[]]) => undefined {
    checkName(name);
    return (...args) => {
      this.trigger(name, ...([...preset, ...args] as ArgsOf<Events, Name>));
    };
  }

  /**
   * Inside a handler, keeps this emitter's current event from every later handler, pipe, link and
   * parent. Outside one it does nothing.
   *
   * @example
   * cart.on('cart.add', () => isLocked && cart.stopEvent(), { priority: 10 });
   */
  stopEvent(): void {
    const state = stateOf(this);
    state.phase &&= Phase.Stopped;
    state.clock++;
  }

  /**
   * How many handlers `trigger(name)` would run.
   *
   * @example
   * if (cart.listenerCount('cart.add') === 0) console.warn('nobody listens');
   */
  listenerCount(name: NameOf<Events>): number {
    checkName(name);
    return match(stateOf(this), name).length;
  }
}

/**
 * Gives an object or a prototype the methods of `Emitter`, and returns it. Each instance has its
 * own handlers, made on first use.
 *
 * @example
 * const player = mixin({ volume: 1 });
 * player.on('play', () => console.log('playing'));
 */
export function mixin<Target extends object, Events extends EventMap<Events> = AnyEvents>(
  target: Target,
): Target & Emitter<Events> {
  checkTarget(target);
  // Made now, so that the object may be frozen before its first use.
  stateOf(target);
  const methods: PropertyDescriptorMap = Object.getOwnPropertyDescriptors(Emitter.prototype);
  Reflect.deleteProperty(methods, 'constructor');
  return Object.defineProperties(target, methods) as Target & Emitter<Events>;
}
