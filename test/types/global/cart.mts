import 'busbar';

declare module 'busbar' {
  interface GlobalEvents {
    'cart.add': (sku: string) => void;
  }
}
