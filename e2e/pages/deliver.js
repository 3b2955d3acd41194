// For each import and browser file: a function that takes what it exports, passes one event through it, and returns
// what the handler got. It runs in pages, in workers and in Node.

globalThis.deliver = {
  busbar({ Bus }) {
    let got;
    const bus = new Bus();
    bus.on('cart.*', (name, value) => (got = value));
    bus.child('cart').trigger('add', 'delivered');
    return got;
  },
  core: (exported) => globalThis.deliver.busbar(exported),
  direct: (exported) => globalThis.deliver.busbar(exported),
  full: (exported) => globalThis.deliver.busbar(exported),
  // These need a server or a bus, and have their own tests. Here each only has to load, and to refuse what is no bus.
  nats: ({ linkNats }) => globalThis.deliver.refusal(linkNats),
  socket: ({ linkSocket }) => globalThis.deliver.refusal(linkSocket),
  inspect: ({ inspect }) => globalThis.deliver.refusal(inspect),
  refusal(start) {
    try {
      start('delivered');
    } catch (error) {
      return error.message.match(/^Expected a Bus, got "(.*)"$/)[1];
    }
  },
  calamity(Calamity) {
    let got;
    const view = Calamity.emitter({});
    view.on('add', (message) => (got = message.data));
    view.trigger('add', 'delivered');
    return got;
  },
  eve(eve) {
    let got;
    eve.once('cart', (value) => (got = value));
    eve('cart.add', null, 'delivered');
    return got;
  },
  mbus(mbus) {
    let got;
    const bus = mbus().on('cart.add', (value) => (got = value));
    mbus('cart', bus)('add', 'delivered');
    return got;
  },
  observable(Observable) {
    let got;
    new Observable().on('add', (value) => (got = value)).trigger('add', ['delivered']);
    return got;
  },
  ventage(Ventage) {
    let got;
    const view = new Ventage();
    view.on('add', (value) => (got = value));
    view.trigger('add', 'delivered');
    return got;
  },
};
