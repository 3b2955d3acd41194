// The Calamity drop-in's public names, as `require` and the script tag give them.

export { Bridge, EventBus, EventBus as Bus, global, Subscription } from './event-bus.js';
export { version } from './identity.js';
export { EventMessage, EventMessage as Message } from './message.js';
export { Emitter, emitter, proxy } from './mixins.js';
