// Picks the adapter for an endpoint.

import { expected } from '../../core/checks.js';
import { emitterAdapter, type PostingEmitter } from './emitter.js';
import { portAdapter, type Port, type PortOptions } from './port.js';
import { customAdapter, type Adapter, type Transport } from './transport.js';
import { windowAdapter } from './window.js';

/** A Worker or its `self`, a MessagePort, SharedWorker, BroadcastChannel or Window, a Worker or port of Node's, or a `Transport`. */
export type Endpoint =
  { postMessage(...args: never): void } | { port: { postMessage(...args: never): void } } | Transport | null;

type Unknown = Partial<
  Port & PostingEmitter & Transport & Record<'window' | 'scriptURL' | 'send' | 'readyState', unknown> & { port: Port }
>;

export interface EndpointOptions extends PortOptions {
  /** That of a window. */
  origin?: string;
}

export function adapterOf(endpoint: Endpoint, options: EndpointOptions): Adapter {
  const given = endpoint as Unknown | null;
  // This comes first, because a window of another origin throws at most other questions.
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
  if (given?.send)
    throw new TypeError(
      `To link a WebSocket, use linkSocket or acceptSocket of "busbar/socket"; for anything else, write a Transport`,
    );
  throw expected('a worker, port, channel or window to link to', endpoint);
}
