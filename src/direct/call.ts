// A command that this side has sent, from its `call` until its `result` or `error`.

import { cannotStream } from '../bus/error.js';
import type { Cancel, Reply } from '../bus/wiring.js';
import { sendFailure } from '../link/failure.js';
import { asStream, createStreamReader } from '../link/stream-reader.js';
import { lostItem, unanswered } from '../wire/errors.js';
import { fromFailure } from '../wire/failures.js';
import type { Call, CommandMessage } from '../wire/messages.js';
import type { Member, Peer } from './types.js';

let calls = 0;

export const isFull = ({ sent, places }: Peer): boolean => sent.size >= places;

/** Sends a command to a peer at once, and returns a function that aborts it. */
export function call(
  { member, peer, name }: { member: Member; peer: Peer; name: string },
  payload: unknown,
  moved: object[] | undefined,
  reply: Reply,
): Cancel {
  const { flow } = reply;
  if (flow && !peer.edition) throw cannotStream(name, 'the peer');
  calls++;
  const message: Call = { kind: 'call', from: member.id, to: peer.id, call: calls, name, hops: 0, payload };
  const stream = flow && createStreamReader(member, asStream(message, flow), flow);
  let isAwaited = true;

  /** A busy peer reads the abort only when its job is done, so the place stays taken until the peer answers. */
  function abort(reason: unknown): void {
    if (isAwaited) sendFailure(member, { ...message, kind: 'abort' }, reason);
    isAwaited = false;
  }

  function giveUp(error: unknown): void {
    if (isAwaited) reply.reject(error);
    abort(error);
  }

  function receive(answer: CommandMessage): void {
    if (answer.kind === 'result' || answer.kind === 'error') {
      peer.sent.delete(message.call);
      member.hub.outbox.advance(() => isFull(peer));
      if (!isAwaited) return;
      isAwaited = false;
      if (answer.kind === 'error') reply.reject(fromFailure(answer.failure));
      else if (flow && answer.value !== flow.given) reply.reject(lostItem(name));
      else reply.resolve(answer.value);
    } else if (isAwaited && answer.kind === 'progress') {
      reply.progress(answer.value);
    } else if (isAwaited && 'count' in answer && stream?.receive(answer) === false) {
      giveUp(lostItem(name));
    }
  }

  reply.sentTo = member.label;
  member.post({ message, name, values: [payload], moved });
  peer.turn = calls;
  peer.sent.set(message.call, { receive, fail: (cause) => giveUp(unanswered(name, cause)) });
  return abort;
}
