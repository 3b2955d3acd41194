// For each import: a function that takes what it exports, passes one event through it, and returns
// what the handler got. It runs in pages, in workers and in Node.

globalThis.deliver = {
  busbar({ Bus }) {
    let got;
    const bus = new Bus();
    bus.on('cart.*', (name, value) => (got = value));
    bus.child('cart').trigger('add', 'delivered');
    return got;
  },
  calamity(Calamity) {
    let got;
    const view = Calamity.emitter({});
    view.on('add', (message) => (got = message.data));
    view.trigger('add', 'delivered');
    return got;
  },
};
