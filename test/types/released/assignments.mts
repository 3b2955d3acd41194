// What the first release let programs do with an emitter's type, beyond calling it.
/* eslint-disable @typescript-eslint/no-explicit-any -- as those programs may have */

import { Bus, Emitter, globalBus } from 'busbar';
import type { Events } from '../events.mjs';

type Few = Pick<Events, 'ping'>;
const [emitter, bus, loose] = [new Emitter<Events>(), new Bus<Events>(), new Bus()] as const;
declare const [id, anything, either]: [string, any, 'cart.add' | 'price.get'];

export const emitters: [Emitter, Emitter<Few>, Emitter<Events>, Emitter<Events>, Emitter<Events>] = [
  emitter,
  emitter,
  bus,
  new Emitter<Few>(),
  new Emitter() as Emitter,
];
export const buses: [Bus, Bus<any>, Bus<Few>, Bus<Events>, Bus<Events>, Bus<Events>] = [
  bus,
  bus,
  bus,
  loose,
  new Bus<Few>(),
  globalBus(),
];
export const narrow: { on(name: 'cart.add', handler: (sku: string) => void): unknown } = bus;
export const fake: Pick<Bus<Events>, 'on' | 'trigger'> = { on: () => () => {}, trigger() {} };

export class Logged extends Emitter {
  override on(...args: Parameters<Emitter['on']>) {
    return super.on(...args);
  }
  override trigger(name: string, ...args: any[]) {
    super.trigger(name, ...args);
  }
}
export class Counted extends Emitter<Events> {
  override off(...args: Parameters<Emitter<Events>['off']>) {
    super.off(...args);
  }
}

bus.on<'cart.add', { id: number }>(
  'cart.add',
  function () {
    return this.id;
  },
  { context: { id: 1 } },
);
bus.trigger.bind(bus)('cart.add', 'tea', 1);
bus.on.bind(bus)('cart.add', (sku) => sku.length);
bus.on(either, (sku) => sku.length);
bus.on(['cart.add', 'cart.*'], () => {});
bus.on([], () => {});
bus.off(undefined, () => {});
bus.on(anything, (value) => value);
bus.trigger(anything);
void bus.send(anything);
void bus.send(either, 'tea');
loose.on([id], () => {});
loose.on(`user.${id}.*`, (value: number) => value);
new Bus<any>().trigger('any', 1, 2);
