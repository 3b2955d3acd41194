// The public names of `busbar/socket`.

export { linkSocket } from './client.js';
export { acceptSocket } from './server.js';

export type { CommonLinkOptions, Link } from '../session/options.js';
export type { LinkStatus } from '../session/lifecycle.js';
export type { SocketLimits } from './guard.js';
export type { AcceptOptions } from './server.js';
export type { Socket } from './socket.js';
