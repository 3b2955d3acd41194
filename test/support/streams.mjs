// Both ends of a stream, for tests.

/** A handler that counts up to its payload, or for ever. `state` tells how far it has come. */
export function counter(itemOf = (index) => index) {
  const state = { made: 0, ended: 0, signal: undefined };
  async function* handler(length, { signal }) {
    state.signal = signal;
    try {
      for (let index = 0; index < (length ?? Infinity); index++) {
        state.made++;
        yield itemOf(index);
      }
    } finally {
      state.ended++;
    }
  }
  return Object.assign(state, { handler });
}

/** Reads an iterator to its end. The object that it gives at once fills as the stream goes on. */
export function drain(iterator) {
  const seen = { items: [], end: undefined };
  async function read() {
    for await (const item of iterator) seen.items.push(item);
    return 'done';
  }
  const note = (end) => (seen.end = end);
  read().then(note, note);
  return seen;
}

export const upTo = (length) => Array.from({ length }, (_, index) => index);

export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
