// Commands on one link: those that this side waits for, and those that it runs for peers.

import { noHandler } from '../bus/error.js';
import type { Cancel, Reply } from '../bus/wiring.js';
import { closed } from './errors.js';
import { fromFailure, toFailure } from './frames.js';
import { hubOf } from './hub.js';
import { ANYONE, MAX_HOPS, type Body, type BodyOf, type Id } from './protocol.js';
import type { Route } from './route.js';

/** Sends a frame about `name`. `values` are the user's own in it, and `moved` says what to move, if that is known. */
export type Post = (body: Body, name: string, values?: unknown[], moved?: Transferable[]) => void;

export interface Calls {
  call: Route['call'];
  receive(route: Route, from: Id, body: BodyOf<'call' | 'abort' | 'progress' | 'result' | 'error'>): void;
  /** Rejects a command that the transport found no handler for. */
  refuse(call: number): void;
  /** Ends what is in flight with one peer, or with every peer. With `tell`, they are told of each command. */
  drop(peer?: Id, tell?: boolean): void;
}

/** A command in flight, in either direction. */
interface Flight {
  peer: Id;
  call: number;
  name: string;
}

export function createCalls(self: Id, post: Post, report: (error: unknown) => void): Calls {
  const pending = new Map<number, Flight & { reply: Reply }>();
  const running = new Set<Flight & { cancel?: Cancel }>();
  let count = 0;

  /** If the thrown value can't be sent, the error that says so goes in its place. */
  function postFailure(kind: 'error' | 'abort', flight: Flight, thrown: unknown, isRetry?: boolean): void {
    const { peer, call, name } = flight;
    try {
      post([kind, peer, call, name, toFailure(thrown)], name);
    } catch (error) {
      if (isRetry) report(error);
      else postFailure(kind, flight, error, true);
    }
  }

  function serve(route: Route, peer: Id, [, , call, name, hops, payload]: BodyOf<'call'>): void {
    const { bus } = route;
    const run: Flight & { cancel?: Cancel } = { peer, call, name, cancel: undefined };
    const reply: Reply = {
      progress: (value) => running.has(run) && post(['progress', peer, call, value], name),
      reject: (error) => running.delete(run) && postFailure('error', run, error),
      resolve(result) {
        try {
          if (running.delete(run))
            post(['result', peer, call, result], name, Object(result) === result ? [result] : undefined);
        } catch (error) {
          postFailure('error', run, error);
        }
      },
    };
    running.add(run);
    try {
      if (route.takes(name) && hops < MAX_HOPS) {
        run.cancel = bus.serve(name, payload, reply) ?? hubOf(bus).request(bus, name, payload, reply, route, hops + 1);
      }
      if (!run.cancel) throw noHandler(name);
    } catch (error) {
      reply.reject(error);
    }
  }

  function abort(peer: Id, call: number, reason: unknown): void {
    for (const run of running) {
      if (run.peer !== peer || run.call !== call) continue;
      running.delete(run);
      run.cancel?.(reason);
      // Nobody waits for this answer, but it shows the sender that this side is alive.
      return postFailure('error', run, undefined);
    }
  }

  return {
    call(peer, name, payload, reply, hops, moved) {
      const call = ++count;
      const sent = { peer: peer.id, call, name, reply };
      pending.set(call, sent);
      try {
        post(['call', peer.id, call, name, hops, payload], name, [payload], moved);
      } catch (error) {
        pending.delete(call);
        reply.reject(error);
      }
      return (reason) => {
        if (!pending.delete(call)) return;
        if ((reason as { code?: unknown } | undefined)?.code === 'TIMEOUT') peer.isSilent = true;
        postFailure('abort', sent, reason);
      };
    },

    receive(route, from, body) {
      const [kind, to, call, value] = body;
      if (to !== self && to !== ANYONE) return;
      if (kind === 'call') return serve(route, from, body);
      if (kind === 'abort') return abort(from, call, fromFailure(body[4]));
      const reply = pending.get(call)?.reply;
      if (kind === 'progress') return reply?.progress(value);
      pending.delete(call);
      if (kind === 'result') reply?.resolve(value);
      else reply?.reject(fromFailure(body[4]));
    },

    refuse(call) {
      const sent = pending.get(call);
      pending.delete(call);
      sent?.reply.reject(noHandler(sent.name));
    },

    drop(peer, tell) {
      const isMeant = (flight: Flight): boolean => (peer ?? flight.peer) === flight.peer;
      for (const sent of [...pending.values()].filter(isMeant)) {
        pending.delete(sent.call);
        if (tell) postFailure('abort', sent, closed(sent.name));
        sent.reply.reject(closed(sent.name));
      }
      for (const run of [...running].filter(isMeant)) {
        running.delete(run);
        if (tell) postFailure('error', run, closed(run.name));
        run.cancel?.(closed(run.name));
      }
    },
  };
}
