// shareSocket: one connection for all the tabs of an origin. line.ts tells how they talk, and leader.ts what the leader does.

import type { AnyBus } from '../../../bus/bus.js';
import { wiringOf } from '../../../bus/wiring.js';
import { checkName } from '../../../core/checks.js';
import { lead } from '../../../lead/lead.js';
import { connect } from '../../session/connection.js';
import type { CommonLinkOptions, Link } from '../../session/options.js';
import type { Id } from '../../wire/protocol.js';
import { Announcer } from '../client/announcer.js';
import { linkSocket } from '../client/link-socket.js';
import { checkAddress, publicLinkOf, supplyFor, type ServerAddress } from '../client/server-link.js';
import { Leader } from './leader.js';
import { leadNameOf } from './line.js';
import { tabAdapter, type TabAdapter } from './tab.js';

function canShare(): boolean {
  try {
    // A browser may refuse a channel where storage is blocked.
    new BroadcastChannel('busbar').close();
    return !!navigator.locks;
  } catch {
    return false;
  }
}

/**
 * As `linkSocket`, but all the tabs of an origin that give the same `name` use one connection, which one of them holds.
 * Without Web Locks, each tab has a socket of its own.
 *
 * @example
 * shareSocket(bus, `shop:${userId}`, 'wss://example.com/bus', { outgoing: ['order.*'], incoming: ['stock.**'] });
 */
export function shareSocket(bus: AnyBus, name: string, server: ServerAddress, options: CommonLinkOptions = {}): Link {
  const announcer = new Announcer(wiringOf(bus));
  checkName(name);
  checkAddress(server);
  if (!canShare()) return linkSocket(bus, server, options);
  const candidacy = new AbortController();
  let leader: Leader | undefined;
  let adapter: TabAdapter | undefined;

  function open(self: Id): TabAdapter {
    const ownLine = leader?.isServing ? leader.lineFor(self) : undefined;
    adapter = tabAdapter({ name, self, announcer, ownLine });
    return adapter;
  }

  /** It leads until `term` aborts. With no `lobby`, it leads only this tab. */
  function startLeading(term: AbortSignal, lobby?: string): void {
    if (session.lifecycle.state === 'closed') return;
    try {
      leader = new Leader(server, session.context);
    } catch (error) {
      session.close(error);
      return session.context.report(error);
    }
    const current = leader;
    term.addEventListener('abort', () => current.stop());
    if (lobby !== undefined) current.openLobby(lobby);
    adapter?.changeLeader();
  }

  /** This is put off, so that the tab's last frames reach its own leader before the socket closes. */
  async function resign(): Promise<void> {
    await leader?.farewell;
    candidacy.abort();
  }

  const session = connect(bus, options, { ...supplyFor(announcer), open, onClose: () => void resign() });
  if (session.lifecycle.state !== 'closed') {
    const { signal } = candidacy;
    // A browser refuses locks in a sandboxed frame, and where storage is blocked.
    lead(leadNameOf(name), (term) => startLeading(term, name), { signal, onError: () => startLeading(signal) });
  }
  return publicLinkOf({ session, announcer });
}
