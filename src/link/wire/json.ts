// Frames as JSON text, for NATS and sockets.

import { kindOf } from './failures.js';
import type { Frame } from './protocol.js';

/** Throws for what JSON would turn into `{}`, or into an object of numbers. A replacer would cost several times as much. */
function check(value: unknown): void {
  if (typeof value !== 'object' || !value || typeof (value as Date).toJSON === 'function') return;
  if (Array.isArray(value)) return value.forEach(check);
  const [kind, keys] = [kindOf(value), Object.keys(value)];
  // A field that someone has added, as a file picker adds `path`, doesn't bring the content along.
  const isLost =
    /^(Error|Map|Set|Blob|File|ArrayBuffer)$/.test(kind) ||
    ArrayBuffer.isView(value) ||
    (!keys.length && !/^(Object|String|Number|Boolean)$/.test(kind));
  if (isLost) throw new TypeError(`JSON can't carry a value of the kind ${kind}`);
  for (const key of keys) check(value[key as never]);
}

function toJson(value: unknown): string {
  // This comes first, as it is what refuses a cycle.
  const text = JSON.stringify(value);
  check(value);
  return text;
}

/** JSON would turn an `undefined` payload or result into `null`, so it is left out. */
export const stringify = (frame: Frame): string =>
  toJson(frame[frame.length - 1] === undefined ? frame.slice(0, -1) : frame);

export function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The value as it would arrive, and the nothing that JSON can move. */
export const copyAsJson = <Value>(value: Value): [Value, object[]] => [parse(toJson(value)) as Value, []];
