// Tells a host's clients which commands they can reach. What the bus offers is worked out once for all of them.

import { remember } from '../core/cache.js';
import { shared } from '../core/hidden.js';
import { isPattern } from '../core/patterns.js';
import { createFilter } from '../link/filter.js';
import { stringify } from '../wire/fields.js';
import { EDITION, GATEWAY, newId, type Offer } from '../wire/protocol.js';
import { SERVER } from '../transports/socket.js';
import type { Client } from './client.js';
import type { Directory } from './directory.js';

/**
 * The name that a client's `incoming` must list to be told of an offer. Every client is told of a gateway for a
 * pattern.
 */
function neededFor([name, , pattern]: Offer): string | undefined {
  if (name !== GATEWAY) return name;
  return pattern === undefined || isPattern(pattern) ? undefined : pattern;
}

function differences(before: Offer[], after: Offer[]): Offer[] {
  const missingFrom = (offers: Offer[], others: Offer[]): Offer[] => {
    const known = new Set(others.map(String));
    return offers.filter((offer) => !known.has(String(offer)));
  };
  return [...missingFrom(before, after), ...missingFrom(after, before)];
}

export class HostOffers {
  private offers: Offer[] = [];
  /**
   * The offers, indexed by their `neededFor` name and by the patterns in clients' lists. The indexes avoid going
   * through all the offers at each join.
   */
  private readonly byName = new Map<string | undefined, Offer[]>();
  private readonly byPattern = new Map<string, Offer[]>();
  /**
   * The text that the latest client got. Most clients have the same `incoming`, and this avoids writing it for each.
   */
  private latest: { incoming: readonly string[]; text: string } | undefined;

  constructor(
    private readonly clients: Set<Client>,
    private readonly speakers: Directory<Client>,
  ) {}

  /** Takes what the bus now offers, and tells the clients to whom that makes a difference. */
  update(offers: Offer[]): void {
    const names = differences(this.offers, offers).map(neededFor);
    if (!names.length) return;
    this.offers = offers;
    this.latest = undefined;
    this.byPattern.clear();
    this.byName.clear();
    for (const offer of offers) this.byName.set(neededFor(offer), [...this.listedAs(neededFor(offer)), offer]);
    for (const client of this.concernedBy(names)) client.sendOffer(this.textFor(client));
  }

  textFor(client: Client): string {
    const { latest } = this;
    const { incoming } = client;
    const isSame = (other: readonly string[]): boolean =>
      other.length === incoming.length && other.every((pattern, index) => pattern === incoming[index]);
    if (latest && isSame(latest.incoming)) return latest.text;
    const listed = incoming.flatMap((entry) => (isPattern(entry) ? this.matching(entry) : this.listedAs(entry)));
    // A gateway's pattern comes from the lists of the server's other links, which the client must not learn. So the
    // pattern is left out.
    const offers = [...new Set([...this.listedAs(undefined), ...listed])].map(([name, distance]): Offer => [
      name,
      distance,
    ]);
    const text = stringify({ kind: 'offer', from: SERVER, realm: shared('realm', newId), offers, edition: EDITION });
    this.latest = { incoming, text };
    return text;
  }

  private listedAs(name: string | undefined): Offer[] {
    return this.byName.get(name) ?? [];
  }

  private matching(pattern: string): Offer[] {
    const known = this.byPattern.get(pattern);
    if (known) return known;
    const matches = createFilter([pattern]);
    const found = [...this.byName].flatMap(([name, offers]) => (name !== undefined && matches(name) ? offers : []));
    return remember(this.byPattern, pattern, found, 0);
  }

  private concernedBy(names: (string | undefined)[]): Set<Client> {
    if (names.includes(undefined)) return new Set(this.clients);
    const concerned = new Set<Client>();
    for (const name of names) for (const client of this.speakers.matching(name!)) concerned.add(client);
    return concerned;
  }
}
