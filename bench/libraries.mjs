// Each library behind the same few calls. `load` imports it, so a process holds only the one it measures.
// `on` returns whatever `off` needs. `patterns` marks a library whose `*` matches one segment.

const nodeStyle = (create) => ({
  create,
  on: (emitter, name, handler) => void emitter.on(name, handler),
  off: (emitter, name, handler) => emitter.off(name, handler),
  trigger: (emitter, name, value) => emitter.emit(name, value),
});

const withUndo = (create) => ({
  ...nodeStyle(create),
  on: (emitter, name, handler) => emitter.on(name, handler),
  off: (emitter, name, handler, undo) => undo(),
});

const busbar = (create) => ({
  ...withUndo(create),
  trigger: (emitter, name, value) => emitter.trigger(name, value),
});

const eveStyle = ({ default: eve }) => ({
  ...nodeStyle(() => (eve.off(), eve)),
  trigger: (emitter, name, value) => eve(name, null, value),
});

const mbusStyle = ({ default: mbus }) => ({
  ...nodeStyle(() => mbus()),
  trigger: (bus, name, value) => bus(name, value),
});

// As a mixin, the original is synchronous too.
const observableStyle = ({ default: Observable }) => ({
  ...nodeStyle(() => {
    const host = {};
    Observable.mixin(host);
    return host;
  }),
  trigger: (host, topic, value) => host.trigger(topic, [value]),
});

/** Handlers are on a bus of their own, and `connect` gives the bus to trigger on. */
const connected = (connect) => ({
  load: () =>
    import('busbar').then((library) => ({
      create() {
        const bus = new library.Bus();
        return { bus, ...connect(bus, library) };
      },
      on: ({ bus, on, prefix = '' }, name, handler) => (on ? on(name, handler) : bus.on(prefix + name, handler)),
      trigger: ({ source }, name, value) => source.trigger(name, value),
    })),
});

export const CONNECTED = {
  'a lone bus': connected((bus) => ({ source: bus })),
  "with a link that doesn't carry the name": connected((bus, { link }) => {
    link(bus, Object.assign(new EventTarget(), { postMessage() {} }), { outgoing: ['other.*'] });
    return { source: bus };
  }),
  'from a child': connected((bus) => ({ source: bus.child('app'), prefix: 'app.' })),
  'from a child, which has half of the handlers': connected((bus) => {
    const source = bus.child('app');
    let count = 0;
    return { source, on: (name, handler) => (count++ % 2 ? source.on(name, handler) : bus.on(`app.${name}`, handler)) };
  }),
  'through a pipe': connected((bus, { Bus }) => {
    const source = new Bus();
    source.pipe('**', bus);
    return { source };
  }),
};

export const libraries = {
  ...CONNECTED,
  Emitter: { patterns: true, load: () => import('busbar').then(({ Emitter }) => busbar(() => new Emitter())) },
  Bus: { patterns: true, load: () => import('busbar').then(({ Bus }) => busbar(() => new Bus())) },
  'Emitter, by off()': {
    only: ['churn', 'teardown'],
    load: () => import('busbar').then(({ Emitter }) => nodeStyle(() => new Emitter())),
  },

  'node:events': {
    nodeOnly: true,
    load: () =>
      import('node:events').then(({ EventEmitter }) => {
        EventEmitter.defaultMaxListeners = 0;
        return nodeStyle(() => new EventEmitter());
      }),
  },
  eventemitter3: {
    load: () => import('eventemitter3').then(({ EventEmitter }) => nodeStyle(() => new EventEmitter())),
  },
  eventemitter2: {
    patterns: true,
    // Its wildcards cost time, so they are on only where a scenario has patterns.
    load: (wildcard) =>
      import('eventemitter2').then(({ default: Emitter }) =>
        nodeStyle(() => new Emitter({ wildcard, maxListeners: 0 })),
      ),
  },
  mitt: { load: () => import('mitt').then(({ default: mitt }) => nodeStyle(() => mitt())) },
  nanoevents: { load: () => import('nanoevents').then(({ createNanoEvents }) => withUndo(createNanoEvents)) },
  tseep: {
    load: () => import('tseep/lib/ee-safe.js').then(({ default: tseep }) => nodeStyle(() => new tseep.EventEmitter())),
  },
  postal: {
    patterns: true,
    load: () =>
      import('postal').then(({ getChannel, resetChannels }) => ({
        ...withUndo(() => (resetChannels(), getChannel('bench'))),
        on: (channel, name, handler) => channel.subscribe(name, handler),
        trigger: (channel, name, value) => channel.publish(name, value),
      })),
  },
  eve: { patterns: true, load: () => import('eve').then(eveStyle) },
  'tseep with eval': {
    load: () => import('tseep').then(({ default: tseep }) => nodeStyle(() => new tseep.EventEmitter())),
  },

  mbus: { load: () => import('mbus').then(mbusStyle) },
  observable_js: { load: () => import('observable_js').then(observableStyle) },
  'busbar/eve': { patterns: true, load: () => import('busbar/eve').then(eveStyle) },
  'busbar/mbus': { load: () => import('busbar/mbus').then(mbusStyle) },
  'busbar/observable': { load: () => import('busbar/observable').then(observableStyle) },
};

/** The libraries that `Emitter` is held against. None of them uses eval. */
export const PEERS = ['node:events', 'eventemitter3', 'eventemitter2', 'mitt', 'nanoevents', 'tseep', 'postal', 'eve'];

/** No library: a loop over the same handlers, which are found without a name. */
export const FLOOR = 'plain loop';
