// acceptSocket: a server's link to one client, which it treats as a stranger.

import type { AnyBus } from '../../../bus/bus.js';
import type { SocketPeer } from '../../../bus/commands.js';
import { wiringOf } from '../../../bus/wiring.js';
import { expected } from '../../../core/checks.js';
import type { AnyEvents } from '../../../core/event-map.js';
import { onAbort } from '../../../core/signals.js';
import { readOptions, type CommonLinkOptions, type Link } from '../../session/options.js';
import { checkSocket, HEARTBEAT_MS, type Socket } from '../socket.js';
import { Client } from './client.js';
import { hostOf } from './host.js';
import { readLimits, type SocketLimits } from './limits.js';
import { readRules, type RoomRule } from './room-rules.js';

/** Options of `acceptSocket`. */
export interface AcceptOptions<Events = AnyEvents> extends CommonLinkOptions<Events>, SocketLimits {
  /** Who the client is. Command handlers and the checks of `validate` get it in their context. */
  peer?: keyof SocketPeer extends never ? unknown : SocketPeer;
  /** Milliseconds between heartbeats. Both sides drop a connection that has been silent for two to three. Default: 10,000. */
  heartbeat?: number;
  /** Sends what one turn of the event loop gives the client as one message, at the end of that turn. */
  batch?: boolean;
  /** The rooms that the client may ask to `join`, by name or pattern. The first key that matches decides. */
  rooms?: { readonly [room: string]: RoomRule };
}

/**
 * Links a server's bus to one client that has called `linkSocket`. The client is sent no commands, and is refused or
 * closed when it passes a limit. The link closes with its socket, and closes that.
 *
 * @example
 * server.on('connection', (socket, request) =>
 *   acceptSocket(bus, socket, { incoming: ['order.*'], outgoing: ['stock.**'], peer: userOf(request) }));
 */
export function acceptSocket(bus: AnyBus, socket: Socket, options: AcceptOptions = {}): Link {
  const { label = 'client', peer, heartbeat = HEARTBEAT_MS, batch = false, onStatus, signal } = options;
  const wiring = wiringOf(bus);
  const limits = readLimits(options);
  const rules = readRules(options.rooms);
  checkSocket(socket);
  if (!(heartbeat > 0 && heartbeat < 2 ** 31)) throw expected('the heartbeat to be milliseconds', heartbeat);
  if (typeof batch !== 'boolean') throw expected('batch to be true or false', batch);
  const { outgoing, incoming, validator, report } = readOptions(options, peer);
  const client = new Client(hostOf(wiring), socket, {
    outgoing,
    incoming,
    validator,
    report,
    label,
    peer,
    limits,
    rules,
    heartbeat,
    batch,
    onStatus,
    onClosed: () => releaseSignal(),
  });
  const close = (): void => client.close();
  const releaseSignal = onAbort(signal, close);
  if (signal?.aborted) {
    socket.close();
    close();
  } else {
    client.start();
  }
  return {
    ready: client.news.ready,
    label,
    close,
    get status() {
      return client.status;
    },
  };
}
