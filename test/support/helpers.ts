import { vi } from 'vitest';

export const nextTask = () => new Promise((resolve) => setImmediate(resolve));

export function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown');
}

export const throwing = (error) => () => {
  throw error;
};

/** A log, and `note(label)`: a handler that adds its label to it. */
export function recorder() {
  const log = [];
  return { log, note: (label) => () => void log.push(label) };
}

/** Names that are members of every plain object. */
export const AWKWARD_NAMES = ['__proto__', 'constructor', 'toString', 'hasOwnProperty'];

/** A second, independent copy of a source module, as a second bundle would hold. */
export async function anotherCopy(path) {
  vi.resetModules();
  return import(/* @vite-ignore */ `../../src/${path}.ts`);
}

export async function heapInUse() {
  await nextTask();
  globalThis.gc();
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

export async function isCollected(reference) {
  await heapInUse();
  return reference.deref() === undefined;
}

/** The plainest statement of what a pattern matches. */
export function naiveMatch(pattern, name) {
  const match = ([head, ...rest], segments) => {
    if (head === undefined) return segments.length === 0;
    if (head === '**')
      return match(rest, segments) || (segments.length > 0 && match([head, ...rest], segments.slice(1)));
    return segments.length > 0 && (head === '*' || head === segments[0]) && match(rest, segments.slice(1));
  };
  return match(pattern.split('.'), name.split('.'));
}
