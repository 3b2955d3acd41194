// The error for everything that goes wrong in the bus itself, not in a handler.

/** Why a command, a wait, a stream or a join failed. */
export type BusErrorCode = 'NO_HANDLER' | 'TIMEOUT' | 'CLOSED' | 'OVERFLOW' | 'INVALID' | 'DENIED';

/** One thing that a link's `validate` has found wrong with a value. */
export interface Issue {
  /** What is wrong. */
  message: string;
  /** The keys that lead to the wrong part. It is empty if the issue is with the whole value. */
  path: (string | number)[];
}

/**
 * A failure of the bus itself; `code` says which.
 *
 * @example
 * bus.send('price.get', 'tea').catch((error) => error instanceof BusError && error.code === 'TIMEOUT');
 */
export class BusError extends Error {
  /** Always `'BusError'`. */
  override name = 'BusError';

  /** With the code `INVALID`, what is wrong with the value. */
  declare issues?: Issue[];

  constructor(
    /** Why it failed. */
    readonly code: BusErrorCode,
    message: string,
  ) {
    super(message);
  }

  /** Makes `instanceof` true for a `BusError` from another copy of Busbar, too. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    if (this !== BusError) return super[Symbol.hasInstance](value);
    return value instanceof Error && value.name === 'BusError';
  }
}

/** `reasons` are whole sentences, each with a space before it. */
export function noHandler(name: string, reasons = ''): BusError {
  const message = `Nothing handles the command "${name}"`;
  return new BusError('NO_HANDLER', reasons ? `${message}.${reasons}` : message);
}

/** `who` is what has an earlier release. */
export const cannotStream = (name: string, who: string): Error =>
  new Error(`"${name}" can't be answered in pieces: iterate needs Busbar 0.3.0 or later for ${who}`);
