export interface Events {
  'cart.add': (sku: string, count: number) => void;
  'cart.clear': () => void;
  'price.get': (sku: string) => number;
  ping: () => Promise<'pong'>;
}
