// The names of the script file dist/full.js: `busbar`, and the client's part of `busbar/socket`. It is not an import.

export * from '../index.js';
export { shareSocket } from '../full/share/share-socket.js';
export { linkSocket } from '../full/socket/link-socket.js';
export { join } from '../full/socket/join.js';
