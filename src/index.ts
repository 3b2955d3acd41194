// The public names of `busbar`. Each is kept for ever once released.

export { Bus, globalBus } from './bus/bus.js';
export { BusError } from './bus/error.js';
export { Emitter, mixin } from './core/emitter.js';
export { bridge } from './dom/bridge.js';
export { link } from './link/link.js';
export { version } from './version.js';
