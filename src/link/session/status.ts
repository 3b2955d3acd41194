// What a link's user learns of its status: by `ready`, by `onStatus`, and in the inspector.

import { closed } from '../wire/errors.js';
import { attempt, type Context } from './carrier.js';

/** Whether a link has a peer: `'waiting'` for one, `'open'` with one, or `'closed'` for good. */
export type LinkStatus = 'waiting' | 'open' | 'closed';

export class StatusNews {
  readonly ready: Promise<void>;
  /** There until `ready` has settled. */
  private settle: { resolve(): void; reject(error: unknown): void } | undefined;

  constructor(
    private readonly context: Pick<Context, 'bus' | 'label' | 'report'>,
    private readonly onStatus: ((status: LinkStatus, cause?: unknown) => void) | undefined,
  ) {
    this.ready = new Promise((resolve, reject) => {
      this.settle = { resolve, reject };
    });
    // Nobody has to await it.
    this.ready.catch(() => {});
  }

  announce(status: LinkStatus, cause?: unknown): void {
    const { context, onStatus } = this;
    const { bus, label } = context;
    if (status === 'open') this.settle?.resolve();
    if (status === 'closed') this.settle?.reject(closed('a peer had answered', cause));
    if (status !== 'waiting') this.settle = undefined;
    bus.family.inspector?.notice(bus, 'status', label, status, cause);
    attempt(context, () => onStatus?.(status, cause));
  }
}
