// A tab's end of one line, as the transport that its link talks through. To the link, the leader is its server.

import type { Adapter, Listener } from '../../transports/transport.js';
import { fromFailure } from '../../wire/failures.js';
import { parse, stringify } from '../../wire/json.js';
import type { Hello, Message } from '../../wire/messages.js';
import { newId, type Id } from '../../wire/protocol.js';
import { readMessage } from '../../wire/reader.js';
import { Allowance } from '../client/allowance.js';
import type { Announcer } from '../client/announcer.js';
import { lineNameOf, lobbyNameOf, openChannel, type End, type Line, type Lobby } from './line.js';

export interface TabAdapter extends Adapter {
  /** Ends the line, because another leader has started. */
  changeLeader(): void;
}

export interface TabSettings {
  /** The name that the tabs share. */
  name: string;
  /** The id of the tab's link. */
  self: Id;
  announcer: Announcer;
  /** There if this tab leads. */
  ownLine: Line | undefined;
}

export const leaderHasGone = (): Error => new Error('The tab that held the connection has given it up');

/** A tab's knock stands for its hello and its offer, and the end of its line for its goodbye. */
const isGreeting = ({ kind }: Message): boolean => kind === 'hello' || kind === 'offer' || kind === 'bye';

/** The leader keeps the server's limits for the rest, and only these have a caller to be told. */
const isUsers = ({ kind }: Message): boolean => kind === 'event' || kind === 'value' || kind === 'call';

/** Opens a line, and knocks once the tab holds the line's lock. `release` frees that lock. */
function knock({ name, self }: TabSettings, onLeading: () => void): { line: Line; release(): void } {
  const id = newId();
  const line: Line = openChannel(lineNameOf(id));
  const lobby: Lobby = openChannel(lobbyNameOf(name));
  const life = new AbortController();
  const ended = new Promise((resolve) => life.signal.addEventListener('abort', resolve));
  lobby.hear = (news) => {
    if (news?.kind === 'leading') onLeading();
  };
  function hold(): Promise<unknown> {
    lobby.post({ kind: 'knock', line: id, link: self });
    return ended;
  }
  // Where locks are refused, the tab makes a socket of its own.
  navigator.locks.request(lineNameOf(id), { signal: life.signal }, hold).catch(() => {});
  function release(): void {
    lobby.close();
    life.abort();
  }
  return { line, release };
}

export function tabAdapter(settings: TabSettings): TabAdapter {
  const { self, announcer, ownLine } = settings;
  const { line, release } = ownLine ? { line: ownLine, release: undefined } : knock(settings, changeLeader);
  const allowance = new Allowance();
  let listener: Listener | undefined;

  function changeLeader(): void {
    listener?.end(leaderHasGone(), 'prompt');
  }

  function post(message: Message): void {
    if (isGreeting(message)) return;
    const text = stringify(message);
    if (isUsers(message) && 'name' in message) allowance.check(message.name, text);
    line.post(text);
    if (message.kind === 'event' && message.stamp) announcer.noteWrite(message.name);
  }

  function startConnection({ terms }: Hello): void {
    allowance.start(terms);
    announcer.start((name, mayHave) => post({ kind: 'has', from: self, name, mayHave }));
  }

  function hear(data: string | End): void {
    if (typeof data !== 'string') return listener?.end(fromFailure(data.failure), data.isFinal ? 'final' : 'prompt');
    const frame = parse(data);
    const message = readMessage(frame);
    if (!message) return listener?.data(frame);
    if (message.kind === 'hello') startConnection(message);
    listener?.message(message);
  }

  function listen(given: Listener): () => void {
    listener = given;
    line.hear = hear;
    return () => {
      listener = undefined;
      announcer.stop();
    };
  }

  function close(): void {
    line.post({ kind: 'end' });
    line.close();
    release?.();
  }

  return { whenHidden: 'close', post, listen, close, changeLeader };
}
