// The public names of `busbar/socket`.

export { join } from './client/join.js';
export { linkSocket } from './client/link-socket.js';
export { acceptSocket } from './server/accept.js';
export { shareSocket } from './share/share-socket.js';

export type { CommonLinkOptions, Link } from '../session/options.js';
export type { LinkStatus } from '../session/status.js';
export type { JoinOptions, Room } from './client/join.js';
export type { AcceptOptions } from './server/accept.js';
export type { SocketLimits } from './server/limits.js';
export type { RoomContext, RoomRule } from './server/room-rules.js';
export type { Socket } from './socket.js';
