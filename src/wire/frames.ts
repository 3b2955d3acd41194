// A frame is a message as it travels. It is an array, which is cheaper to clone than an object.

import { isCount, isName, type Check } from './checks.js';
import { VERSION, type Id } from './protocol.js';

const TAG = 'busbar';

/** A message's kind, and then its fields. */
export type Body = [kind: string, ...fields: unknown[]];

export type Frame = [tag: string, version: number, from: Id, ...body: Body];

export const FIRST_FIELD = 4;

export const frameOf = (from: Id, body: Body): Frame => [TAG, VERSION, from, ...body];

/** Whether some data is a frame of any version, and not other traffic on the same endpoint. */
export const isFrame = (data: unknown): data is Frame => Array.isArray(data) && data[0] === TAG;

export const versionOf = (frame: Frame): unknown => frame[1];

export const kindIn = (data: unknown): string | false => isFrame(data) && data[3];

/** Whether a frame is of this version and of a kind in `checks`, and passes that kind's checks. */
export function isWellFormed(frame: Frame, checks: Record<string, Check[]>): boolean {
  const [, version, from, kind] = frame;
  const isKnown = version === VERSION && isCount(from) && isName(kind) && Object.hasOwn(checks, kind);
  return isKnown && checks[kind].every((check, index) => check(frame[FIRST_FIELD + index]));
}

/** Whether a JSON text is a `value` frame, judging only by its beginning. */
export const beginsAsValue = (text: string): boolean => /^\["busbar",1,\d{1,16},"value",/.test(text);

/** The JSON of a `batch`, made from the JSON of its frames. */
export const joinFrames = (from: Id, texts: string[]): string =>
  `["${TAG}",${VERSION},${from},"batch",[${texts.join(',')}]]`;
