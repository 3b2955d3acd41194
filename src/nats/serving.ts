// Keeps a subscription for each command that can be served, so that the server picks only processes that have a
// handler.

import { sending } from '../wire/errors.js';
import { GATEWAY, type Offer } from '../wire/protocol.js';
import type { NatsSubscription } from './connection.js';
import { subjectOf } from './subjects.js';

const QUEUE_GROUP = 'busbar';

/** Returns a function that subscribes to the commands in `offers`, and unsubscribes from all other commands. */
export function createServing(
  prefix: string,
  subscribe: (subject: string, queue?: string) => NatsSubscription,
  report: (error: unknown) => void,
): (offers: Offer[]) => void {
  const served = new Map<string, NatsSubscription[]>();

  function subscriptionsFor(name: string): NatsSubscription[] {
    try {
      // The sender doesn't know which process got its command, so every process that serves the name gets the abort.
      return sending(name, () => [
        subscribe(subjectOf(`${prefix}.abort`, name)),
        subscribe(subjectOf(`${prefix}.call`, name), QUEUE_GROUP),
      ]);
    } catch (error) {
      report(error);
      return [];
    }
  }

  return (offers) => {
    const names = new Set(offers.map(([name]) => name));
    for (const [name, subscriptions] of served) {
      if (names.has(name)) continue;
      for (const subscription of subscriptions) subscription.unsubscribe();
      served.delete(name);
    }
    for (const name of names) if (name !== GATEWAY && !served.has(name)) served.set(name, subscriptionsFor(name));
  };
}
