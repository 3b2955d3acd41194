// Puts a session together, for every kind of link, and owns its state.

import { wiringOf } from '../../bus/wiring.js';
import { checkHandler } from '../../core/checks.js';
import { onAbort } from '../../core/signals.js';
import { hubOf } from '../routing/hub.js';
import { Stage } from '../routing/members.js';
import { releaseHeld } from '../routing/order.js';
import { receiveValue, receiveWant } from '../routing/retained.js';
import { closed } from '../wire/errors.js';
import { newId, TAG, VERSION, type Frame } from '../wire/protocol.js';
import { createCommands } from './commands.js';
import { receiveEvent, relayTo } from './events.js';
import { createFilter, createReporter, type CommonLinkOptions } from './options.js';
import { createOutbox, snapshot } from './outbox.js';
import { State, STATES } from './states.js';
import type { Carrier, Commands, Session } from './types.js';

/** Checks the options. The session does nothing until it is attached. */
export function createSession(given: unknown, options: CommonLinkOptions, carrier: Carrier): Session {
  const bus = wiringOf(given);
  const { outgoing = [], incoming = [], label = carrier.label, onStatus, signal } = options;
  const [sends, takes] = [createFilter('outgoing', outgoing), createFilter('incoming', incoming)];
  if (onStatus) checkHandler(onStatus, 'onStatus');
  const [id, hub] = [newId(), hubOf(bus)];
  const members = carrier.guest ? hub.guests : hub.routes;
  let stopRelays: (() => void)[] = [];
  let releaseSignal: (() => void) | undefined;
  let markReady: () => void;
  let failReady: (error: unknown) => void;
  const ready = new Promise<void>((resolve, reject) => ([markReady, failReady] = [resolve, reject]));
  // Nobody has to await it.
  ready.catch(() => {});

  const begun: Omit<Session, keyof Commands> = {
    id,
    bus,
    hub,
    carrier,
    label,
    outgoing: [...outgoing],
    incoming: [...incoming],
    concurrency: carrier.concurrency,
    peers: new Map(),
    phase: State.Waiting,
    isAttached: false,
    link: {
      ready,
      label,
      close: () => session.close(),
      get status() {
        return session.status;
      },
    },
    report: createReporter(options.onError),
    takes,
    offer: carrier.offer,

    get status() {
      return STATES[session.phase][1];
    },
    get state() {
      return STATES[session.phase][0];
    },
    set state(_: Stage) {
      session.enter(State.Open);
    },

    enter(state, cause) {
      const [before, [, status]] = [session.status, STATES[state]];
      if (before === 'closed') return;
      session.phase = state;
      if (status === before) return;
      if (status === 'open') markReady();
      bus.family.inspector?.notice(bus, 'status', label, status, cause);
      session.attempt(() => onStatus?.(status, cause));
    },

    // Nothing of the bus's refers to a detached link, so a port that nobody uses can be collected.
    attach(isAttached) {
      if (isAttached === session.isAttached || session.phase === State.Closed) return;
      session.isAttached = isAttached;
      members[isAttached ? 'add' : 'delete'](session);
      for (const stop of stopRelays) stop();
      stopRelays = isAttached ? session.outgoing!.map((pattern) => bus.relay(pattern, relay)) : [];
      releaseSignal ??= onAbort(signal, session.link.close);
    },

    close(cause) {
      if (session.phase === State.Closed) return;
      // What a handler triggered before it closed the link still leaves.
      releaseHeld();
      session.attach(false);
      releaseSignal?.();
      failReady(closed('a peer had answered', cause));
      session.enter(State.Closed, cause);
      carrier.stop();
      session.peers.clear();
      session.drop(undefined, cause);
      if (!carrier.guest) hub.review(true, cause);
    },

    sends(name) {
      if (!sends(name)) return false;
      carrier.poll?.();
      return session.isAttached;
    },

    receive(frame) {
      if (frame[3] === 'event') receiveEvent(session, frame);
      else if (frame[3] === 'want') receiveWant(session, frame[4], frame[5], frame[6]);
      else if (frame[3] !== 'value') session.receiveCommand(frame as Frame<'call'>);
      else if (takes(frame[4])) receiveValue(session, frame[4], frame[5], frame[6]);
    },

    attempt(action) {
      try {
        action();
      } catch (error) {
        session.report(error);
      }
    },

    tell: (...body) => session.attempt(() => carrier.post([TAG, VERSION, id, ...body])),
    ask: (...question) => session.tell('want', ...question),
    answer: (...value) => session.attempt(() => send([TAG, VERSION, id, 'value', ...value])),
    snapshot: (name, payload) => snapshot(session, name, payload, [payload]),
  };
  const session: Session = Object.assign(begun, createCommands(begun as Session));
  const send = createOutbox(session);
  const relay = relayTo(session, send);
  return session;
}
