// Calamity's two mixins: emitter, for an object's own events, and proxy, for a shared bus.

import { perObject } from '../../core/hidden.js';
import { addMethods } from '../../core/methods.js';
import { EventBus, global, type Subscription } from './event-bus.js';
import type { AnyData, EventMessage, MessageHandler } from './message.js';

const localBus = perObject(() => new EventBus());

/** An object with a bus of its own. */
export interface Emitter {
  /** Runs `handler`, with this object or `context` as `this`, for each message to `address`. */
  on<Data = AnyData, Self = AnyData, Context = Self>(
    this: Self,
    address: string,
    handler: MessageHandler<Data, Context>,
    context?: Context,
  ): Subscription;
  /** Ends the subscriptions of `handler` at `address`. */
  off(address: string, handler: MessageHandler): void;
  /** Delivers a message to this object's handlers. */
  trigger(address: string | EventMessage, data?: unknown, replier?: MessageHandler): EventBus;
}

/** An object that speaks on a shared bus. */
export interface Proxied {
  /** Runs `handler`, with this object or `context` as `this`, for each message to `address`. */
  subscribe<Data = AnyData, Self = AnyData, Context = Self>(
    this: Self,
    address: string,
    handler: MessageHandler<Data, Context>,
    context?: Context,
  ): Subscription;
  /** Ends a subscription, or those of `handler` at `address` whose `this` is this object or `context`. */
  unsubscribe(address: Subscription | string, handler?: MessageHandler, context?: unknown): void;
  /** Delivers a message to every subscriber. */
  publish(address: string | EventMessage, data?: unknown, replier?: MessageHandler): EventBus;
  /** Delivers a message to one subscriber. */
  send(address: string | EventMessage, data?: unknown, replier?: MessageHandler): EventBus;
}

const emitterMethods: Emitter = {
  on(address, handler, context) {
    return localBus(this as object).subscribe<AnyData, AnyData>(address, handler, context ?? this);
  },
  off(address, handler) {
    localBus(this).unsubscribe(address, handler);
  },
  trigger(address, data, replier) {
    return localBus(this).publish(address, data, replier);
  },
};

/** Gives an object or a prototype `on`, `off` and `trigger`, and returns it. */
export const emitter = <Target extends object>(target: Target): Target & Emitter => addMethods(target, emitterMethods);

/** A base class with `on`, `off` and `trigger`. ES5 and CoffeeScript 1 classes can extend it too. */
export const Emitter = function Emitter() {} as unknown as new () => Emitter;
emitter(Emitter.prototype);

/** Gives an object or a prototype `subscribe`, `unsubscribe`, `publish` and `send` on `bus`, and returns it. */
export function proxy<Target extends object>(target: Target, bus: EventBus = global()): Target & Proxied {
  return addMethods<Target, Proxied>(target, {
    subscribe(address, handler, context) {
      return bus.subscribe<AnyData, AnyData>(address, handler, context ?? this);
    },
    unsubscribe(address, handler, context) {
      bus.unsubscribe(address as string, handler as MessageHandler, context ?? this);
    },
    publish: (address, data, replier) => bus.publish(address, data, replier),
    send: (address, data, replier) => bus.send(address, data, replier),
  });
}
