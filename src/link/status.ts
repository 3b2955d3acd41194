// What a link's user learns of its status: by `ready`, by `onStatus`, and in the inspector.

import { closed } from '../wire/errors.js';
import { attempt, type Context } from '../full/carrier.js';

/**
 * The state of a link. It is `'waiting'` while the link is not connected to the other side, `'open'` while it is
 * connected, and `'closed'` once it has ended for good.
 */
export type LinkStatus = 'waiting' | 'open' | 'closed';

export class StatusNews {
  readonly ready: Promise<void>;
  /** The functions that settle `ready`. They are dropped once it has settled. */
  private settle: { resolve(): void; reject(error: unknown): void } | undefined;

  constructor(
    private readonly context: Pick<Context, 'bus' | 'label' | 'report'>,
    private readonly onStatus: ((status: LinkStatus, cause?: unknown) => void) | undefined,
  ) {
    this.ready = new Promise((resolve, reject) => {
      this.settle = { resolve, reject };
    });
    // The user need not await `ready`, so its rejection must not count as unhandled.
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
