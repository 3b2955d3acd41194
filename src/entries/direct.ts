// The public names of `busbar/direct`.

export * from './core.js';
export { iterate } from '../bus/iterate.js';
export { join } from '../direct/join.js';
export { linkSocket } from '../direct/link-socket.js';
export { link } from '../direct/link.js';

export type { ItemOf, IterateArgs, IterateOptions } from '../bus/types.js';
export type { EndpointLinkOptions as LinkOptions } from '../link/endpoint.js';
export type { BaseOptions as CommonLinkOptions, Link, Transfer } from '../link/options.js';
export type { LinkStatus } from '../link/status.js';
export type { Endpoint } from '../transports/index.js';
export type { Transport } from '../transports/transport.js';
export type { JoinOptions, Room } from '../socket/visit.js';
export type { Socket } from '../transports/socket.js';
