export interface ShopEvents {
  'user.login': (name: string) => void;
  'cart.items': (items: string[]) => void;
  'cart.total': (items: string[]) => number;
  greet: () => string;
}

declare module 'busbar' {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- it merges
  interface GlobalEvents extends ShopEvents {}
}
