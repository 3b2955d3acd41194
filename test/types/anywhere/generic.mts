// Wrappers, base classes and other libraries, with no `any` and no cast.

import { Bus, Emitter } from 'busbar';
import type {
  ArgsOf,
  CommandHandler,
  EventMap,
  HandlerOf,
  NameOf,
  PayloadOf,
  ResultOf,
  SendArgs,
  SendOptions,
} from 'busbar';
import { fromEvent } from 'rxjs';
import type { Events } from '../events.mjs';
import { same } from '../same.mjs';

const bus = new Bus<Events>();

// Wrappers that are generic in the name
export function use<K extends keyof Events>(name: K, handler: Events[K]) {
  bus.off(name, handler);
  bus.once([name], handler);
  return bus.on(name, handler);
}
export function useOwn<K extends NameOf<Events>>(name: K, handler: (...args: ArgsOf<Events, K>) => void) {
  return bus.on(name, handler);
}
export function useHandlerOf<K extends NameOf<Events>>(name: K, handler: HandlerOf<Events, K>) {
  return bus.on(name, handler);
}
export function fire<K extends keyof Events>(name: K, ...args: Parameters<Events[K]>) {
  bus.trigger(name, ...args);
  bus.emit(name, ...args);
  return bus.collect(name, ...args);
}
export function ask<K extends keyof Events>(name: K, payload: Parameters<Events[K]>[0], options?: SendOptions) {
  return bus.send(name, payload, options);
}
export function askWith<K extends keyof Events>(name: K, ...args: SendArgs<Events, K>) {
  return bus.send(name, ...args);
}
export function askSpread<K extends keyof Events>(name: K, ...args: Parameters<Events[K]>) {
  return bus.send(name, ...args);
}
export function serve<K extends keyof Events>(name: K, handler: CommandHandler<Events, K>) {
  return bus.handle(name, handler);
}
same<number>()(await ask('price.get', 'tea'));
same<number[]>()(fire('price.get', 'tea'));

export function wrong<K extends keyof Events, Text extends string>(name: K, text: Text, add: Events['cart.add']) {
  // @ts-expect-error the arguments of just one of the events
  bus.trigger(name, 'tea', 2);
  // @ts-expect-error a handler of just one of the events
  bus.on(name, add);
  // @ts-expect-error any text is no name
  bus.on(text, () => {});
}

// Wrappers that are generic in the map too
export function relay<E extends EventMap<E>, K extends NameOf<E>>(
  from: Bus<E>,
  name: K,
  handler: E[K],
  ...args: ArgsOf<E, K>
) {
  from.on(name, handler);
  from.trigger(name, ...args);
}

// A base class that is generic in its subclass's events
interface WidgetEvents {
  resized: (width: number) => void;
  closed: () => void;
  measure: (unit: string) => number;
}
class Widget<Own extends EventMap<Own>> extends Bus<Own & WidgetEvents> {
  start() {
    this.trigger('resized', 1);
    this.trigger('closed');
    this.on('resized', (width) => width.toFixed());
    this.handle('measure', (unit) => unit.length);
    void this.send('measure', 'px');
    // @ts-expect-error a wrong argument
    this.trigger('resized', 'wide');
    // @ts-expect-error an unknown name
    this.on('nope', () => {});
  }
}
class Cart extends Widget<Events> {}
new Cart().on('resized', (width) => same<number>()(width));
new Cart().on('cart.add', (sku) => same<string>()(sku));

export class Constrained<All extends WidgetEvents & EventMap<All>> extends Emitter<All> {
  start() {
    this.trigger('resized', 1);
    // @ts-expect-error a wrong argument
    this.trigger('resized', 'wide');
  }
}

// RxJS
fromEvent<string>(bus, 'price.get').subscribe((sku) => same<string>()(sku));
fromEvent(new Emitter<Events>(), 'ping');

// Helpers
declare const helpers: [
  NameOf<Events>,
  ArgsOf<Events, 'price.get'>,
  PayloadOf<Events, 'price.get'>,
  ResultOf<Events, 'price.get'>,
];
same<[keyof Events, [sku: string], string, number]>()(helpers);
const onAdd: HandlerOf<Events, 'cart.add'> = (sku) => same<string>()(sku);
const onCart: HandlerOf<Events, 'cart.*'> = (...event) => event[0] === 'cart.add' && same<number>()(event[2]);
bus.on('cart.add', onAdd);
bus.on('cart.*', onCart);
