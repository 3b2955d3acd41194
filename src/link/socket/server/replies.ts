// Tells the clients that have asked for one retained value how far the search for it has come.

import { PATIENCE_MS } from '../../retained/queries.js';
import { FULL_DEPTH, type Id } from '../../wire/protocol.js';
import type { Client } from './client.js';
import { SERVER } from './writer.js';

export class Replies {
  /** Those who wait for other clients to answer the server. They are told nothing until then, or until their time is up. */
  private readonly held = new Map<Client, { requestId: Id; timer: ReturnType<typeof setTimeout> }>();
  /** Those who wait only for the bus's other links. */
  private readonly open = new Map<Client, Id>();
  /** How far the bus has searched for the latest request. */
  private depth = 0;
  /** Each of `open` has been told at least this. Knowing it avoids going through them all at each new request. */
  private told = 0;

  constructor(private readonly name: string) {}

  add(client: Client, requestId: Id, awaitsClients: boolean): void {
    this.delete(client);
    if (!awaitsClients) return this.begin(client, requestId);
    const timer = setTimeout(() => this.add(client, requestId, false), PATIENCE_MS);
    this.held.set(client, { requestId, timer });
  }

  delete(client: Client): void {
    clearTimeout(this.held.get(client)?.timer);
    this.held.delete(client);
    this.open.delete(client);
  }

  /** Called when every client that was asked has answered. */
  release(): void {
    for (const [client, { requestId }] of this.held) this.add(client, requestId, false);
  }

  noteDepth(depth: number): void {
    this.depth = depth;
    if (depth <= this.told) return;
    this.told = depth;
    for (const [client, requestId] of this.open) this.tell(client, requestId);
  }

  private begin(client: Client, requestId: Id): void {
    this.open.set(client, requestId);
    this.told = Math.min(this.told, this.depth);
    if (this.depth > 0) this.tell(client, requestId);
  }

  private tell(client: Client, requestId: Id): void {
    const { name, depth } = this;
    if (depth >= FULL_DEPTH) this.open.delete(client);
    client.send({ kind: 'searched', from: SERVER, name, requestId, depth });
  }
}
