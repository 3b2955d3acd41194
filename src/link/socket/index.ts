// The public names of `busbar/socket`.

export { linkSocket } from './client/link-socket.js';
export { acceptSocket } from './server/accept.js';

export type { CommonLinkOptions, Link } from '../session/options.js';
export type { LinkStatus } from '../session/status.js';
export type { AcceptOptions } from './server/accept.js';
export type { SocketLimits } from './server/limits.js';
export type { Socket } from './socket.js';
