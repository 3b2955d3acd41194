// Finds out which kind of endpoint `link` was given, and picks the adapter for that kind.

import { expected } from '../core/checks.js';
import { emitterAdapter, type PostingEmitter } from './emitter.js';
import { portAdapter, type Port, type PortOptions } from './port.js';
import { customAdapter, type Adapter, type Transport } from './transport.js';
import { windowAdapter } from './window.js';

/**
 * What `link` connects to: a Worker, a worker's `self`, a MessagePort, a SharedWorker, a BroadcastChannel, a Window,
 * Node's Worker or MessagePort, or a `Transport`.
 */
export type Endpoint =
  { postMessage(...args: never): void } | { port: { postMessage(...args: never): void } } | Transport | null;

/** An endpoint whose kind isn't known yet. It may have any of the members that tell the kinds apart. */
type Unknown = Partial<
  Port & PostingEmitter & Transport & Record<'window' | 'scriptURL' | 'send' | 'onMessage', unknown> & { port: Port }
>;

export interface EndpointOptions extends PortOptions {
  /** The exact origin of the other side, if the endpoint is a window. */
  origin?: string;
}

export function adapterOf(endpoint: Endpoint, options: EndpointOptions): Adapter {
  const given = endpoint as Unknown | null;
  // Windows come first, because reading most other properties of a window at another origin throws.
  if (given && given.window === given) return windowAdapter(given as Window, options.origin);
  if (given?.scriptURL)
    throw new TypeError("A ServiceWorker can't be linked itself: post it a MessagePort, and link that");
  if (given?.postMessage && given.addEventListener) return portAdapter(given as Port, options);
  if (given?.postMessage && given.on) return emitterAdapter(given as PostingEmitter);
  if (given?.post && given.listen) return customAdapter(given as Transport);
  if (given?.port) {
    const sharedWorker = given.addEventListener ? (given as EventTarget) : undefined;
    return adapterOf(given.port, { ...options, sharedWorker });
  }
  if (given?.postMessage && given.onMessage)
    throw new TypeError("An extension's port can't be linked itself: wrap it in a Transport, as in docs/extensions.md");
  if (given?.send)
    throw new TypeError(
      `To link a WebSocket, use linkSocket or acceptSocket of "busbar/socket"; for anything else, write a Transport`,
    );
  throw expected('a worker, port, channel or window to link to', endpoint);
}
