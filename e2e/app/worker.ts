import { globalBus, link } from 'busbar';

link(globalBus(), self, { incoming: ['cart.total'] });
globalBus().handle('cart.total', (items) => items.length * 4);
