// The public names of `busbar`. Each is kept for ever once released.

export * from './entries/core.js';
export { iterate } from './bus/iterate.js';
export { lead } from './lead/lead.js';
export { link } from './full/link.js';
export { persist } from './retained/persist.js';
export { retain } from './retained/retain.js';

export type { ItemOf, IterateArgs, IterateOptions } from './bus/types.js';
export type { LeadOptions } from './lead/lead.js';
export type { LinkOptions } from './full/link.js';
export type { PersistOptions } from './retained/persist.js';
export type { Retained, RetainedValue, RetainOptions } from './retained/retain.js';
export type { CommonLinkOptions } from './full/options.js';
export type { Link, Transfer } from './link/options.js';
export type { LinkStatus } from './link/status.js';
export type { Check, CheckContext, StandardSchema } from './full/validate.js';
export type { PersistStorage } from './retained/stored.js';
export type { Endpoint } from './transports/index.js';
export type { Transport } from './transports/transport.js';
