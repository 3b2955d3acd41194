// What is remembered by name, within a bound on both the count and the bytes.

/** How many names may be kept beyond those that are in use. */
export const CACHE_SIZE = 1024;

/** A longer name is worked out anew each time, so that a peer can't fill the memory with names. */
export const LONGEST_CACHED = 256;

/** A full cache starts again, which costs less than finding what is stale. */
export function remember<Value>(cache: Map<string, Value>, name: string, value: Value, inUse: number): Value {
  if (cache.size > inUse + 2 * CACHE_SIZE) cache.clear();
  // A drop-in's name may be a symbol, which has no length.
  if (!(name.length > LONGEST_CACHED)) cache.set(name, value);
  return value;
}
