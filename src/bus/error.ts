// The error for everything that goes wrong in the bus itself, not in a handler.

/** Why a command, a wait or a stream failed. */
export type BusErrorCode = 'NO_HANDLER' | 'TIMEOUT' | 'CLOSED' | 'OVERFLOW';

/**
 * A failure of the bus itself; `code` says which.
 *
 * @example
 * bus.send('price.get', 'tea').catch((error) => error instanceof BusError && error.code === 'TIMEOUT');
 */
export class BusError extends Error {
  /** Always `'BusError'`. */
  override name = 'BusError';

  constructor(
    /** Why it failed. */
    readonly code: BusErrorCode,
    message: string,
  ) {
    super(message);
  }

  /** Makes `instanceof` true for a `BusError` from another copy of Busbar, too. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return this === BusError ? value instanceof Error && value.name === 'BusError' : super[Symbol.hasInstance](value);
  }
}

/** `reasons` are whole sentences, each with a space before it. */
export const noHandler = (name: string, reasons = ''): BusError =>
  new BusError('NO_HANDLER', `Nothing handles the command "${name}"${reasons && `.${reasons}`}`);
