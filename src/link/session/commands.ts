// Commands on one link: those that this side waits for, and those that it runs for peers.

import { noHandler } from '../../bus/error.js';
import type { Cancel, Reply, Start } from '../../bus/wiring.js';
import type { Peer } from '../routing/members.js';
import { unanswered } from '../wire/errors.js';
import { fromFailure, toFailure } from '../wire/failures.js';
import { ANYONE, MAX_HOPS, TAG, VERSION, type Frame, type Id } from '../wire/protocol.js';
import { post } from './outbox.js';
import type { Commands, Session } from './types.js';

/** A command in flight, in either direction. */
interface Request {
  peerId: Id;
  call: number;
  name: string;
}

type Sent = Request & { peer: Peer; reply: Reply | undefined };
type Served = Request & { cancel: Cancel | undefined };

export function createCommands(session: Session): Commands {
  const { id, bus, hub, carrier } = session;
  const pending = new Map<number, Sent>();
  const running = new Set<Served>();
  let count = 0;

  /** If the thrown value can't be sent even without its cause, the error that says so goes in its place. */
  function postFailure(kind: 'error' | 'abort', request: Request, thrown: unknown, tries = 0): void {
    const { peerId, call, name } = request;
    try {
      post(session, [TAG, VERSION, id, kind, peerId, call, name, toFailure(thrown, tries > 0)], name);
    } catch (error) {
      if (tries > 1) session.report(error);
      else postFailure(kind, request, tries ? error : thrown, tries + 1);
    }
  }

  function serve([, , peerId, , , call, name, hops, payload]: Frame<'call'>): void {
    const served: Served = { peerId, call, name, cancel: undefined };
    const reply: Reply = {
      peer: carrier.guest?.peer,
      progress: (value) =>
        running.has(served) && post(session, [TAG, VERSION, id, 'progress', peerId, call, value], name),
      reject: (error) => running.delete(served) && postFailure('error', served, error),
      resolve(result) {
        try {
          const values = Object(result) === result ? [result] : undefined;
          if (running.delete(served)) post(session, [TAG, VERSION, id, 'result', peerId, call, result], name, values);
        } catch (error) {
          postFailure('error', served, error);
        }
      },
    };
    const start: Start = (reply) => {
      const cancel =
        hops < MAX_HOPS &&
        (bus.serve(name, payload, reply) ?? hub.request(bus, name, payload, reply, session, hops + 1));
      if (!cancel) throw noHandler(name);
      return cancel;
    };
    const { inspector } = bus.family;
    running.add(served);
    try {
      if (!session.takes(name)) {
        inspector?.notice(bus, 'blocked', name, session.label, 'command', [payload]);
        throw noHandler(name);
      }
      served.cancel = (inspector?.command(bus, name, payload, start, session.label) ?? start)(reply);
    } catch (error) {
      reply.reject(error);
    }
  }

  function abort(peerId: Id, call: number, reason: unknown): void {
    for (const served of running) {
      if (served.peerId !== peerId || served.call !== call) continue;
      running.delete(served);
      served.cancel?.(reason);
      // Nobody waits for this answer, but it shows the sender that this side is alive, and free.
      return postFailure('error', served, undefined);
    }
  }

  /** Forgets a command of ours, and gives whoever still waits for it. */
  function finish(sent: Sent | undefined): Reply | undefined {
    if (!sent || !pending.delete(sent.call)) return undefined;
    sent.peer.load!--;
    return sent.reply;
  }

  /** Gives a peer's free place to the first command that has waited for it. */
  function refill(): void {
    for (const attempt of hub.waiting) {
      if (!attempt(false)) continue;
      hub.waiting.delete(attempt);
      if (![...session.peers.values()].some(({ load = 0 }) => load < session.concurrency!)) return;
    }
  }

  return {
    call(peer, name, payload, reply, hops, moved) {
      const sent: Sent = { peerId: peer.id, call: ++count, name, peer, reply };
      pending.set(sent.call, sent);
      peer.load = (peer.load ?? 0) + 1;
      reply.sentTo = session.label;
      try {
        post(session, [TAG, VERSION, id, 'call', peer.id, sent.call, name, hops, payload], name, [payload], moved);
      } catch (error) {
        finish(sent)?.reject(error);
      }
      return (reason) => {
        if (!pending.has(sent.call)) return;
        sent.reply = undefined;
        // A busy peer reads the abort only when its job is done, so in a pool its place stays taken until it answers.
        if (!session.concurrency) finish(sent);
        if ((reason as { code?: unknown } | undefined)?.code === 'TIMEOUT') peer.isSilent = true;
        postFailure('abort', sent, reason);
      };
    },

    receiveCommand(frame) {
      const [, , from, kind, to, call, value] = frame;
      if (to !== id && to !== ANYONE) return;
      if (kind === 'call') return serve(frame);
      if (kind === 'abort') return abort(from, call, fromFailure(frame[7]));
      const sent = pending.get(call);
      if (kind === 'progress') return sent?.reply?.progress(value);
      if (kind === 'result') finish(sent)?.resolve(value);
      else finish(sent)?.reject(fromFailure(frame[7]));
      if (sent && session.concurrency) refill();
    },

    refuse(errorFor) {
      for (const sent of pending.values()) {
        const error = errorFor(sent.call, sent.name);
        if (error) finish(sent)?.reject(error);
      }
    },

    drop(peer, cause, tell) {
      const isMeant = ({ peerId }: Request): boolean => (peer ?? peerId) === peerId;
      for (const sent of [...pending.values()].filter(isMeant)) {
        if (tell) postFailure('abort', sent, unanswered(sent.name));
        finish(sent)?.reject(unanswered(sent.name, cause));
      }
      for (const served of [...running].filter(isMeant)) {
        running.delete(served);
        if (tell) postFailure('error', served, unanswered(served.name));
        served.cancel?.(unanswered(served.name, cause));
      }
    },
  };
}
