import { globalBus } from 'busbar';

declare module 'busbar' {
  interface GlobalEvents {
    'user.login': (id: number) => void;
  }
}

globalBus().trigger('cart.add', 'tea');
