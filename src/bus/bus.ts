// Bus, the emitter for a whole application, and the one that a page shares.

import { checkHandler, checkName, expected } from '../core/checks.js';
import { dispatch } from '../core/dispatch.js';
import { Emitter } from '../core/emitter.js';
import type {
  AnyEvents,
  ArgsOf,
  EventMap,
  HandlerArgs,
  Known,
  NameOf,
  NameOrPattern,
  ResultOf,
} from '../core/event-map.js';
import { shared } from '../core/hidden.js';
import { add, remove } from '../core/registry.js';
import { onAbort } from '../core/signals.js';
import { stateOf, type EmitterOptions } from '../core/state.js';
import { subscribe, subscribeAll } from '../core/subscriptions.js';
import { awaitReply, type WaitOptions } from './deadline.js';
import { noHandler } from './error.js';
import { countHandlers, createRouter, deliver, deliverAsync, trigger, type Router } from './router.js';
import { createStream, type StreamOptions } from './stream.js';
import type { CommandHandler, SendArgs, Within } from './types.js';
import { WIRING, wiringOf, type Cancel, type Reply } from './wiring.js';

/** A `Bus` with any event map, from any copy of Busbar. */
export type AnyBus = Pick<Bus, 'stopEvent'> & { child: unknown; send: unknown };

type ChildBus<Events> = [Events] extends [EventMap<Events>] ? Bus<Events> : never;

/**
 * An `Emitter` for a whole application: it adds children, pipes, waiting and commands.
 *
 * @example
 * const bus = new Bus<{ 'price.get': (sku: string) => number }>();
 * bus.handle('price.get', (sku) => prices[sku]);
 * const price = await bus.send('price.get', 'tea');
 */
export class Bus<Events extends EventMap<Events> = AnyEvents> extends Emitter<Events> {
  /** @internal */
  declare [WIRING]: Router;

  constructor(options?: EmitterOptions) {
    super(options);
    this[WIRING] = createRouter(this);
  }

  override trigger<Name extends NameOf<Events>>(name: Name, ...args: ArgsOf<Events, Name>): void;
  override trigger(...event: Parameters<typeof dispatch>): void {
    const router = this[WIRING];
    // A bus that leads nowhere avoids the record of who has heard the event.
    if (router.parent || router.relays) trigger(router, this, ...event);
    else dispatch.apply(this, event);
  }

  /** How many handlers `trigger(name)` would run on this bus and its ancestors. */
  override listenerCount(name: NameOf<Events>): number {
    checkName(name);
    return countHandlers(this[WIRING], name);
  }

  /**
   * A bus whose events run its own handlers and then come here as `namespace.name`. A command that
   * it has no handler for comes here likewise. It shares this bus's `onError`.
   *
   * @example
   * bus.child('cart').trigger('add', 'tea'); // `bus` hears 'cart.add'
   */
  child<Namespace extends string = ''>(namespace?: Namespace): ChildBus<Within<Events, Namespace>>;
  child(namespace = ''): unknown {
    if (typeof namespace !== 'string') throw expected('the namespace to be a string', namespace);
    const child = new Bus(stateOf(this).options);
    child[WIRING] = createRouter(child, this[WIRING], namespace && `${namespace}.`);
    return child;
  }

  /**
   * Triggers matching events on `target` too, after this bus's handlers, and returns a function
   * that ends it. In a ring of pipes each bus hears an event once.
   *
   * @example
   * const stop = bus.pipe('cart.**', analytics);
   */
  pipe<Name extends NameOrPattern<Events>>(pattern: Known<Events, Name>, target: AnyBus): () => void {
    return this[WIRING].relay(pattern, wiringOf(target).deliver);
  }

  /**
   * As `trigger`, and returns the handlers' results in order, the ancestors' last.
   *
   * @example
   * const items = bus.collect('menu.items').flat();
   */
  collect<Name extends NameOf<Events>>(name: Name, ...args: ArgsOf<Events, Name>): ResultOf<Events, Name>[] {
    const results: ResultOf<Events, Name>[] = [];
    deliver(this[WIRING], this, name, args, undefined, results);
    return results;
  }

  /**
   * Starts the handlers after the caller's code has returned, awaits each in turn, and resolves to
   * their results.
   *
   * @example
   * await bus.triggerAsync('app.closing');
   */
  async triggerAsync<Name extends NameOf<Events>>(
    name: Name,
    ...args: ArgsOf<Events, Name>
  ): Promise<Awaited<ResultOf<Events, Name>>[]> {
    const results: Awaited<ResultOf<Events, Name>>[] = await Promise.resolve([]);
    await deliverAsync(this[WIRING], this, name, args, { heard: new Set() }, results);
    return results;
  }

  /**
   * A promise of the next event: the arguments that a handler would get.
   *
   * @example
   * const [user] = await bus.next('user.login', { timeout: 5000 });
   */
  next<Name extends NameOrPattern<Events>>(
    name: Known<Events, Name>,
    options?: WaitOptions,
  ): Promise<HandlerArgs<Events, Name>> {
    const listen = (reply: Reply): (() => void) => subscribeAll(this, name, (...args) => reply.resolve(args), {}, true);
    return awaitReply(name, Infinity, listen, options);
  }

  /**
   * An async iterator of events, subscribed from this call on. `break` unsubscribes. Past `limit`
   * unread events it yields what it holds and then fails with `OVERFLOW`.
   *
   * @example
   * for await (const [name, ...args] of bus.stream('cart.*', { signal })) console.log(name, args);
   */
  stream<Name extends NameOrPattern<Events>>(
    name: Known<Events, Name>,
    options?: StreamOptions,
  ): AsyncIterableIterator<HandlerArgs<Events, Name>> {
    return createStream(name, (handler) => subscribe(this, name, handler), options);
  }

  /**
   * Serves a command, and returns a function that ends it. The name is literal.
   *
   * @example
   * bus.handle('page.load', (url, { signal }) => fetch(url, { signal }));
   */
  handle<Name extends NameOf<Events>>(
    name: Name,
    handler: CommandHandler<Events, Name, this>,
    { signal }: { signal?: AbortSignal } = {},
  ): () => void {
    checkName(name);
    checkHandler(handler, name);
    const { commands, family } = this[WIRING];
    const stop = (): void => {
      release();
      remove(commands, entry);
      family.links?.changed();
    };
    const release = onAbort(signal, stop);
    const entry = add(commands, name, handler, undefined);
    family.links?.changed();
    if (signal?.aborted) stop();
    return stop;
  }

  /**
   * Runs a command on exactly one handler, and always settles: with the result, the handler's
   * error, the signal's reason, or a `BusError`.
   *
   * @example
   * const thumb = await bus.send('image.resize', file, { timeout: 5000, onProgress: console.log });
   */
  send<Name extends NameOf<Events>>(
    name: Name,
    ...args: SendArgs<Events, Name>
  ): Promise<Awaited<ResultOf<Events, Name>>>;
  send(name: string, payload?: unknown, options?: WaitOptions): Promise<unknown> {
    const router = this[WIRING];
    const start = (reply: Reply): Cancel => {
      checkName(name);
      const cancel = router.serve(name, payload, reply) ?? router.family.links?.request(router, name, payload, reply);
      if (!cancel) throw noHandler(name);
      return cancel;
    };
    return awaitReply(name, 30_000, start, options);
  }
}

/**
 * The one `Bus` of this page or process, shared by every copy of Busbar in it.
 *
 * @example
 * globalBus().trigger('app.ready');
 */
export function globalBus<Events extends EventMap<Events> = AnyEvents>(): Bus<Events> {
  return shared('globalBus', () => new Bus<Events>());
}
