// The Calamity drop-in's public names, as `require` and the script tag give them.

export { Bridge } from './bridge.js';
export { EventBus, EventBus as Bus, global, Subscription } from './event-bus.js';
export { version } from './identity.js';
export { EventMessage, EventMessage as Message } from './message.js';
export { Emitter, emitter, Emitter as EmitterMixin, proxy, ProxyMixin } from './mixins.js';

export type { AnyData, MessageHandler, MessageJSON } from './message.js';
export type { Proxied } from './mixins.js';
