// What a program of 0.3.0 does with sockets, rooms, streams and a link's options.

import { Bus, iterate, link, retain } from 'busbar';
import type {
  CheckContext,
  CommonLinkOptions,
  Endpoint,
  Link,
  LinkOptions,
  LinkStatus,
  Transfer,
  Transport,
} from 'busbar';
import { inspect, type InspectRecord } from 'busbar/inspect';
import { acceptSocket, join, linkSocket, shareSocket } from 'busbar/socket';
import type { AcceptOptions, JoinOptions, Room, RoomContext, RoomRule, Socket, SocketLimits } from 'busbar/socket';
import { same } from '../same.mjs';

interface Events {
  'chat.said': (text: string) => void;
  rows: (query: string) => AsyncIterable<number>;
}
const bus = new Bus<Events>();
declare const [socket, endpoint, transport, transfer]: [Socket, Endpoint, Transport, Transfer];

const common: CommonLinkOptions<Events> = {
  outgoing: ['chat.*'],
  incoming: ['rows'],
  label: 'server',
  validate: { 'chat.said': (text: unknown, { peer }: CheckContext) => `${peer}: ${text}` },
  onStatus: (status) => same<LinkStatus>()(status),
  onError: () => {},
};
const options: LinkOptions<Events> = { ...common, transfer, concurrency: 2, terminateAfter: 1000 };

// Applications extend the options, which takes an interface.
export interface PoolOptions extends LinkOptions<Events> {
  size: number;
}

const connect = () => new WebSocket('ws://localhost');
export const links: Link[] = [
  link(bus, endpoint, options),
  link(bus, () => transport, options),
  linkSocket(bus, connect, common),
  linkSocket(bus, 'ws://localhost'),
  linkSocket(bus, async () => socket),
  shareSocket(bus, 'shop', connect, common),
];

const joining: JoinOptions = { signal: AbortSignal.timeout(1000), onLeave: () => {} };
const room: Room = join(links[2], 'chat', joining);
same<Promise<void>>()(room.ready);
room.leave();

const rule: RoomRule = async (name: string, { peer }: RoomContext) => name === peer && { incoming: ['said'] };
const limits: SocketLimits = { maxCommands: 5 };
const accepting: AcceptOptions<Events> = {
  ...common,
  ...limits,
  peer: 'ada',
  rooms: { 'chat.*': rule, open: () => true },
};
same<Link>()(acceptSocket(bus, socket, accepting));

for await (const row of iterate(bus, 'rows', 'tea', { buffer: 8 })) same<number>()(row);
same<Promise<void>>()(retain(bus, 'chat.said', '').ready);
inspect(bus, (record) => same<InspectRecord>()(record));

// @ts-expect-error a room is joined on a link
join(bus, 'chat');
// @ts-expect-error a port number makes no socket
linkSocket(bus, 8080);
