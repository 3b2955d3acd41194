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
// @ts-expect-error no user
acceptSocket(bus, socket, { peer: 'ada' });
