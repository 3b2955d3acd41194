import { Bus } from 'busbar';
import { acceptSocket } from 'busbar/socket';
import { same } from '../same.mjs';

interface User {
  name: string;
}

declare module 'busbar' {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- its members are those of User
  interface SocketPeer extends User {}
}

declare const [socket, user]: [WebSocket, User];
const bus = new Bus();

bus.handle('greet', (_, { peer }) => same<string | undefined>()(peer?.name));
acceptSocket(bus, socket, { peer: user, validate: { said: (_, { peer }) => same<string | undefined>()(peer?.name) } });
// @ts-expect-error a misspelt member
bus.handle('greet', (_, { peer }) => peer?.nmae);
// @ts-expect-error a command that is sent on the server has no peer
bus.handle('greet', (_, { peer }) => peer.name);
acceptSocket(bus, socket, { peer: user, rooms: { 'chat.*': (_, { peer }) => peer.name && { incoming: ['typing'] } } });
// @ts-expect-error a misspelt member
acceptSocket(bus, socket, { peer: user, rooms: { 'chat.*': (_, { peer }) => !!peer.nmae } });
// @ts-expect-error a room's function gives no row
acceptSocket(bus, socket, { peer: user, rooms: { 'chat.*': async () => user } });
// @ts-expect-error no user
acceptSocket(bus, socket, { peer: 'ada' });
