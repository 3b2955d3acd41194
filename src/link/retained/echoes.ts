// In a ring, one request comes to a bus by several ways, and some copies come after its answer, or after its end. To
// start anew for each of them would send requests and values round the ring for ever. So for a moment after a request,
// a bus keeps its queries, and the answer for those copies. No other request is given that answer.

import type { Id } from '../wire/protocol.js';
import { isLater } from './stamps.js';
import { flowsTo, type Request, type Topic, type Write } from './topic.js';

const ECHO_MS = 900;

/** Notes a request. For a copy of one that has been answered, it gives that answer. `onQuiet` is called after the moment. */
export function noteRequest(topic: Topic, request: Request, requestId: Id, onQuiet: () => void): Write | undefined {
  const { echoes } = topic;
  if (echoes?.requestIds.has(requestId)) return flowsTo(echoes.answeredAt, request.bus) ? echoes.answer : undefined;
  // A later request doesn't put off the end, or a busy bus would never forget one.
  const timer = echoes?.timer ?? setTimeout(onQuiet, ECHO_MS);
  topic.echoes = { requestIds: (echoes?.requestIds ?? new Set()).add(requestId), timer };
  return undefined;
}

export function noteAnswer({ echoes }: Topic, bus: Request['bus'], answer: Write): void {
  if (!echoes || (echoes.answer && !isLater(answer.stamp, echoes.answer.stamp))) return;
  echoes.answer = answer;
  echoes.answeredAt = bus;
}

export function forgetEchoes(topic: Topic): void {
  clearTimeout(topic.echoes?.timer);
  topic.echoes = undefined;
}
