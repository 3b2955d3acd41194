// Turns messages with named fields into frames and back. A direct link does without, and reads a frame by position.

import { allChecks, isCount, isName } from './checks.js';
import { FIRST_FIELD, frameOf, isFrame, isWellFormed, type Body, type Frame } from './frames.js';
import { frameToJson } from './json.js';
import type { Call, Message } from './messages.js';
import { createReader } from './reader.js';

/**
 * The fields of each kind of message, in the order in which they stand in its frame. A later release adds a field at
 * the end, where an earlier one ignores it. A user's value comes last, so that JSON can leave it out if it is undefined.
 */
const FIELDS: { [Told in Message as Told['kind']]: (keyof Told)[] } = {
  hello: ['isRestart', 'terms', 'time'],
  offer: ['realm', 'offers', 'time', 'edition'],
  bye: ['forGood'],

  event: ['name', 'args', 'via', 'serial', 'stamp'],

  call: ['to', 'call', 'name', 'hops', 'payload', 'buffer', 'hasNoPayload'],
  progress: ['to', 'call', 'value'],
  result: ['to', 'call', 'value'],
  error: ['to', 'call', 'name', 'failure', 'returned'],
  abort: ['to', 'call', 'name', 'failure'],
  recall: ['to', 'call'],
  items: ['to', 'call', 'count', 'values'],
  pulse: ['to', 'call', 'count'],
  read: ['to', 'call', 'count'],

  want: ['name', 'stamp', 'requestId', 'hops', 'needsReply'],
  searched: ['name', 'requestId', 'depth', 'isDropped'],
  value: ['name', 'args', 'stamp', 'isSilent'],
  unwant: ['name'],
  has: ['name', 'mayHave'],

  beat: ['milliseconds', 'nextLength'],
  batch: ['frames'],
  piece: ['text', 'isLast'],
  join: ['name', 'joinId'],
  decision: ['name', 'joinId', 'refusal'],
  leave: ['name'],
};

const CHECKS = /* @__PURE__ */ allChecks();

/** A message, as far as this file needs to know it. */
type Fielded = Record<string, unknown>;

export const isKnownKind = ([, , , kind]: Frame): boolean => isName(kind) && Object.hasOwn(FIELDS, kind);

function bodyOf(message: Message): Body {
  const body: Body = [message.kind, ...FIELDS[message.kind].map((field) => (message as object as Fielded)[field])];
  while (body[body.length - 1] === undefined) body.pop();
  return body;
}

/**
 * A fast path for the frames that end with a user's value, which keeps its place even if it is undefined. It avoids
 * reading fields by computed names.
 */
function commonBody(message: Message): Body | undefined {
  if (message.kind === 'result' || message.kind === 'progress')
    return [message.kind, message.to, message.call, message.value];
  if (message.kind !== 'call' || message.buffer) return undefined;
  return ['call', message.to, message.call, message.name, message.hops, message.payload];
}

/** The same fast path for reading the two frames of every round trip. */
function commonMessage(frame: Frame): object | undefined {
  const [, , from, kind, to, call] = frame;
  if (kind === 'result') return { kind, from, to, call, value: frame[6] };
  if (kind !== 'call' || frame[9]) return undefined;
  return { kind, from, to, call, name: frame[6], hops: frame[7], payload: frame[8] };
}

export const toFrame = (message: Message): Frame => frameOf(message.from, commonBody(message) ?? bodyOf(message));

export const stringify = (message: Message): string => frameToJson(toFrame(message));

/** Returns the message in some data, if the data is a well-formed frame of this version. */
export function readMessage(data: unknown): Message | undefined {
  if (!isFrame(data) || !isWellFormed(data, CHECKS)) return undefined;
  return (commonMessage(data) ?? messageOf(data)) as Message;
}

function messageOf(data: Frame): object {
  const [, , from, kind] = data;
  const { length: checked } = CHECKS[kind as Message['kind']];
  const message: Fielded = { from, kind };
  FIELDS[kind as Message['kind']].forEach((field, index) => {
    const value = data[FIRST_FIELD + index];
    // In JSON, a null stands for a field that is left out. Only a field with no check can hold a user's null.
    message[field] = index < checked ? (value ?? undefined) : value;
  });
  if (kind === 'call') readStreamFields(message);
  return message;
}

/** Releases before 0.3.0 ignore whatever follows the payload, so anything there but a valid buffer is ignored too. */
function readStreamFields(call: Partial<Call>): void {
  if (!isCount(call.buffer) || !call.buffer) call.buffer = undefined;
  else if (call.hasNoPayload) call.payload = undefined;
}

/** Works as `createReader`, but passes on each well-formed frame as a message. */
export function createMessageReader(
  accept: (message: Message) => void,
  report: (error: unknown) => void,
): (data: unknown) => void {
  return createReader((frame) => {
    const message = readMessage(frame);
    if (message) accept(message);
  }, report);
}
