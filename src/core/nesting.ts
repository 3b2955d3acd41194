// The guard against handlers that trigger each other without end.

const MAX_DEPTH = 400;

/** A stack that overflows under this many events has run out because of them, and not of one handler. */
const DEEP = 32;

/**
 * How many events are under way, on any emitter, and how many may be. Each refusal lowers the limit
 * until the outermost event is over, so a loop that branches runs out of depth instead of trying every branch.
 */
export const nesting = { depth: 0, limit: MAX_DEPTH };

/** The error of the latest loop; until there is one, something that no handler can throw. */
let runaway: unknown = nesting;

export const hasRunaway = (errors: unknown[]): boolean => errors.includes(runaway);

function refusal(name: string): unknown {
  if (nesting.limit === MAX_DEPTH) {
    runaway = new RangeError(
      `"${name}" is nested ${nesting.depth} events deep: handlers trigger each other without end`,
    );
  }
  nesting.limit = Math.min(nesting.limit, nesting.depth) - 1;
  return runaway;
}

/** Counts one more event as under way, and returns the depth to go back to. */
export const enter = (name: string): number => {
  const { depth } = nesting;
  if (depth === 0) nesting.limit = MAX_DEPTH;
  else if (depth >= nesting.limit) throw refusal(name);
  nesting.depth = depth + 1;
  return depth;
};

/** Adds a handler's error to those of its event; a loop's error counts once. */
export function keep(errors: unknown[] = [], error: unknown, name: string): unknown[] {
  // Handlers that use much stack overflow it before the limit. Engines tell that only by their wording.
  if (nesting.depth > DEEP && /call stack|much recursion/.test((error as Error | undefined)?.message ?? ''))
    error = refusal(name);
  if (error !== runaway || !hasRunaway(errors)) errors.push(error);
  // The outermost event's next handler is not to pay for this one's loop.
  if (nesting.depth === 1) nesting.limit = MAX_DEPTH;
  return errors;
}
