// What the earlier releases let subclasses and wrappers do.

import { bridge, Bus, Emitter, globalBus, type BridgeRules } from 'busbar';
import type { Events } from '../events.mjs';

export class Logged extends Bus {
  override send(...all: Parameters<Bus['send']>) {
    return super.send(...all);
  }
}
const [loose, typed] = [new Bus(), new Bus<Events>()] as const;
export const send = (...all: Parameters<Bus['send']>) => loose.send(...all);
export const sendTyped = (...all: Parameters<Bus<Events>['send']>) => typed.send(...all);

export class Signal<A extends unknown[]> extends Emitter<{ fire: (...a: A) => void }> {
  add(handler: (...a: A) => void) {
    this.once('fire', handler);
    return this.on('fire', handler);
  }
  log() {
    this.on('*', () => {});
    return this.on('fire', (...a) => this.fire(...a));
  }
  fire(...a: A) {
    this.trigger('fire', ...a);
  }
}

export const later: Promise<Bus> = Promise.resolve().then(globalBus);
export const afterText: Promise<Bus> = Promise.resolve('text').then(globalBus);
export const afterObject: Promise<Bus> = Promise.resolve({ id: 1 }).then(globalBus);
export const afterUnknown: Promise<Bus> = Promise.resolve<unknown>(1).then(globalBus);
export const afterNull: Promise<Bus> = Promise.resolve(null).then(globalBus);
void Promise.resolve(1)
  .then(globalBus)
  .then((bus) => bus.trigger('any.name', 1));
void Promise.resolve(1)
  .then(globalBus<Events>)
  .then((bus) => bus.on('price.get', (sku) => sku.length));

export const wire = <Keys extends string>(rules: BridgeRules<Keys, Document>) => bridge(document, loose, rules);
export const namesOf = (rules: BridgeRules | Parameters<typeof bridge>[2]) =>
  Object.values(rules).map((rule) => (typeof rule === 'string' ? rule : rule.name));
