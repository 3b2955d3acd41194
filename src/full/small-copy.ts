// Copies a small piece of plain data as a clone would, in a fraction of the time.

import { isObject } from '../wire/checks.js';

/**
 * The largest value to copy, roughly in characters. A frame of such values stays within the message size of any
 * transport.
 */
const LARGEST_SIZE = 500;

/** The size is `Infinity` for any value that a transport might refuse. */
function sizeOfPrimitive(value: unknown): number {
  if (typeof value === 'string') return value.length;
  return value == null || typeof value === 'number' || typeof value === 'boolean' ? 20 : Infinity;
}

function isPlain(value: object): boolean {
  if (Array.isArray(value)) return value.constructor === Array && value.length <= LARGEST_SIZE;
  // In the builds for ES2017 a spread assigns each key, and this key would set the copy's prototype.
  return Object.getPrototypeOf(value) === Object.prototype && !Object.hasOwn(value, '__proto__');
}

/**
 * Returns `undefined` for a value that is large, that contains any object but plain objects and arrays, or that
 * contains the same object twice.
 */
export function copyIfSmall(whole: unknown): { copy: unknown } | undefined {
  const seen: object[] = [];
  let size = 0;

  function copyOf(value: unknown): unknown {
    if (!isObject(value)) size += sizeOfPrimitive(value);
    else if (!isPlain(value) || seen.includes(value)) size = Infinity;
    else return copyOfHolder(value);
    return value;
  }

  function copyOfHolder(holder: object): object {
    const copy = (Array.isArray(holder) ? holder.slice() : { ...holder }) as Record<string, unknown>;
    seen.push(holder);
    for (const key of Object.keys(holder)) {
      size += key.length + 1;
      if (size > LARGEST_SIZE) break;
      copy[key] = copyOf(holder[key as never]);
    }
    return copy;
  }

  const copy = copyOf(whole);
  return size <= LARGEST_SIZE ? { copy } : undefined;
}
