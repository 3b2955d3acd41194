// Turns messages into frames and back. A frame is an array, which is cheaper to clone than an object.

import { FIELDS, isAnything, isCount, isName, type Fields } from './fields.js';
import type { Call, Message } from './messages.js';
import { VERSION, type Id } from './protocol.js';

const TAG = 'busbar';

/** The message's own fields follow these four. */
export type Frame = [tag: string, version: unknown, from: unknown, kind: unknown, ...fields: unknown[]];

const FIRST_FIELD = 4;

/** A message, as far as this file needs to know it. */
type Fielded = Record<string, unknown>;

/** Whether some data is a frame of any version, and not other traffic on the same endpoint. */
export const isFrame = (data: unknown): data is Frame => Array.isArray(data) && data[0] === TAG;

export const versionOf = (frame: Frame): unknown => frame[1];

/** The fields of a frame's kind, if this release knows that kind. */
export const fieldsOf = ([, , , kind]: Frame): Fields | false =>
  isName(kind) && Object.hasOwn(FIELDS, kind) && FIELDS[kind as Message['kind']];

/** Whether a JSON text is a `value` frame, judging only by its beginning. */
export const beginsAsValue = (text: string): boolean => /^\["busbar",1,\d{1,16},"value",/.test(text);

/** The JSON of a `batch`, made from the JSON of its frames. */
export const joinFrames = (from: Id, texts: string[]): string =>
  `["${TAG}",${VERSION},${from},"batch",[${texts.join(',')}]]`;

export function toFrame(message: Message): Frame {
  const frame: Frame = [TAG, VERSION, message.from, message.kind];
  for (const field of Object.keys(FIELDS[message.kind])) frame.push((message as object as Fielded)[field]);
  // JSON would turn an undefined payload or result into null, so it is left out.
  while (frame[frame.length - 1] === undefined) frame.pop();
  return frame;
}

/** Returns the message in some data, if the data is a well-formed frame of this version. */
export function readMessage(data: unknown): Message | undefined {
  const fields = isFrame(data) && versionOf(data) === VERSION && isCount(data[2]) && fieldsOf(data);
  if (!fields) return undefined;
  const message: Fielded = { from: data[2], kind: data[3] };
  let index = FIRST_FIELD;
  for (const field of Object.keys(fields)) {
    const check = fields[field];
    const value = data[index++];
    if (!check(value)) return undefined;
    // In JSON, a null stands for a field that is left out.
    message[field] = check === isAnything ? value : (value ?? undefined);
  }
  if (message.kind === 'call') readStreamFields(message);
  return message as object as Message;
}

/** Releases before 0.3.0 ignore whatever follows the payload, so anything there but a valid buffer is ignored too. */
function readStreamFields(call: Partial<Call>): void {
  if (!isCount(call.buffer) || !call.buffer) call.buffer = undefined;
  else if (call.hasNoPayload) call.payload = undefined;
}
