// Messages as JSON text, for NATS and sockets.

import { kindOf } from './failures.js';
import type { Frame } from './frames.js';

/**
 * Throws for a value that JSON would turn into `{}`, or into an object of numbers. Checking this in a replacer of
 * `JSON.stringify` would cost several times as much.
 */
function check(value: unknown): void {
  if (typeof value !== 'object' || !value || typeof (value as Date).toJSON === 'function') return;
  if (Array.isArray(value)) return value.forEach(check);
  const kind = kindOf(value);
  const keys = Object.keys(value);
  // JSON loses the content of these kinds even if they have a field, such as the `path` that a file picker adds to a
  // File.
  const hasHiddenContent = /^(Error|Map|Set|Blob|File|ArrayBuffer)$/.test(kind) || ArrayBuffer.isView(value);
  const isOpaque = keys.length === 0 && !/^(Object|String|Number|Boolean)$/.test(kind);
  if (hasHiddenContent || isOpaque) throw new TypeError(`JSON can't carry a value of the kind ${kind}`);
  for (const key of keys) check(value[key as never]);
}

export function toJson(value: unknown): string {
  // `JSON.stringify` comes first because it throws for a cycle, which `check` would follow for ever.
  const text = JSON.stringify(value);
  check(value);
  return text;
}

export function frameToJson(frame: Frame): string {
  // JSON would turn an undefined payload or result into null, so it is left out.
  while (frame[frame.length - 1] === undefined) frame.pop();
  return toJson(frame);
}

export function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Returns a copy of the value as it would arrive, and an empty transfer list, since JSON can transfer nothing. */
export const copyAsJson = <Value>(value: Value): [Value, object[]] => [parse(toJson(value)) as Value, []];
