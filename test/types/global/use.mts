import { Bus, globalBus, type GlobalEvents } from 'busbar';
import { same } from '../same.mjs';

declare module 'busbar' {
  interface GlobalEvents {
    ping: () => void;
  }
}

export const bus: Bus<GlobalEvents> = globalBus();
globalBus().on('cart.add', (sku) => same<string>()(sku));
globalBus().on('user.login', (id) => same<number>()(id));
globalBus().trigger('ping');
globalBus<{ own: () => void }>().trigger('own');
// @ts-expect-error an unknown name
globalBus().trigger('cart.ad', 'tea');
