// Keeps a link connected to a transport. It listens to the transport, and leaves it while the page is hidden. If the
// link owns the transport, it replaces one that ends.

import { hasPage, listenTo, type Adapter, type End, type Ending } from '../transports/transport.js';
import { kindIn, type Frame } from '../wire/frames.js';
import type { Id } from '../wire/protocol.js';
import { createReader } from '../wire/reader.js';
import { createBackoff } from './backoff.js';
import { attempt, type Reporter } from './report.js';

/**
 * When a hidden page is shown again, the peer of a port that the link owns has this long to answer. After that the port
 * counts as dead.
 */
const RETURN_MS = 3000;

/** How a link gets its transports. */
export interface Supply<Sent = Frame> {
  /** Opens a transport. `self` is the id of the link. */
  open(self: Id): Adapter<Sent>;
  /** The link closes each transport when it is done with it, and opens another when one ends. */
  isOwned?: boolean;
  /**
   * The link opens another transport even if none has ever had a peer, and does so at once when the browser comes
   * online.
   */
  isPersistent?: boolean;
  /** Up to this many milliseconds are added to the pause after a transport that has had a peer. */
  spread?: number;
}

/** A link, as its connection sees it. A *conversation* lasts as long as one transport is listened to. */
export interface Speaker<Sent> {
  id: Id;
  label: string;
  report: Reporter;
  /** Called as a conversation begins. It may return what to call as that conversation ends. */
  begin(transport: Adapter<Sent>): (() => void) | void;
  /** Says `hello`, once the link is listening. */
  greet(isRestart?: true): void;
  /** Says `bye`. */
  leave(forGood: boolean): void;
  /** Takes a frame of another link, which may be malformed. */
  receive(frame: Frame): void;
  /**
   * All the peers are gone, and the link goes on. `canPost` is given only if that is because the page is hidden. It says
   * whether the link still has its transport.
   */
  lose(cause: unknown, canPost?: boolean): void;
  /** Closes the link, which then calls the connection's `stop`. */
  close(cause?: unknown): void;
}

export interface Connection<Sent> {
  transport?: Adapter<Sent>;
  /** Opens the first transport. An error here goes to the caller, and closes the link. */
  start(): void;
  /** Ends the transport. A failure goes to `onError`, unless the ending was expected. */
  end: End;
  /** Says goodbye, and leaves nothing behind. */
  stop(): void;
}

export function createConnection<Sent>(
  speaker: Speaker<Sent>,
  { open, isOwned, isPersistent, spread }: Supply<Sent>,
  signal: AbortSignal | undefined,
): Connection<Sent> {
  const { id, label, report, leave, lose, close } = speaker;
  const nextPause = createBackoff(spread);
  const read = createReader(accept, report);
  const connection: Connection<Sent> = { start, end, stop };
  /** While there is a conversation, the functions that end it. */
  let conversation: ((() => void) | void)[] | undefined;
  /** The timer that opens the next transport. */
  let retry: ReturnType<typeof setTimeout> | undefined;
  /** The timer that runs from when a hidden page is shown again until a peer answers. */
  let returning: ReturnType<typeof setTimeout> | undefined;
  /** When a peer first answered on the current transport. */
  let answeredAt: number | undefined;
  let hasHadPeer = false;
  let isStopped = false;
  let stopWatchingPage: (() => void) | undefined;

  function accept(frame: Frame): void {
    const [, , from] = frame;
    if (!conversation || from === id) return;
    if (kindIn(frame) === 'offer') {
      hasHadPeer = true;
      answeredAt ??= Date.now();
      clearTimeout(returning);
    }
    speaker.receive(frame);
  }

  /** Starts a conversation on the transport that the link has, or on a new one. */
  function begin(isRestart?: true): void {
    const transport = (connection.transport ??= open(id));
    // The user's function may have ended the link while it made this endpoint.
    if (signal?.aborted) close();
    if (isStopped) return discard();

    const current: typeof conversation = [];
    conversation = current;
    current.push(speaker.begin(transport));
    const stopListening = transport.listen(
      read,
      (cause, ending) => conversation === current && end(cause, ending),
      () => report(new Error(`A message from a peer of "${label}" could not be read`)),
    );
    // A transport may end before its `listen` has returned.
    if (conversation !== current) return stopListening?.();
    current.push(stopListening);
    speaker.greet(isRestart);
  }

  function beginAgain(): void {
    clearTimeout(retry);
    retry = undefined;
    try {
      // Whatever led here has run the user's code, which may have closed the link.
      if (!isStopped) begin(true);
    } catch (error) {
      end(error);
    }
  }

  /** Ends the conversation and every timer, and keeps the transport. */
  function fallSilent(): void {
    const ended = conversation ?? [];
    clearTimeout(retry);
    clearTimeout(returning);
    retry = undefined;
    conversation = undefined;
    for (const stop of ended) attempt(speaker, () => stop?.());
  }

  /** Ends the conversation and drops the transport. If the link owns the transport, this closes it. */
  function discard(): void {
    const { transport } = connection;
    connection.transport = undefined;
    fallSilent();
    if (isOwned) attempt(speaker, () => transport?.close?.());
  }

  function end(failure?: unknown, ending?: Ending): void {
    const cause = failure ?? new Error(`The other side of "${label}" has gone`);
    if (ending === 'restart') {
      fallSilent();
      lose(cause);
      return beginAgain();
    }
    discard();
    const isReplaced = isOwned && (hasHadPeer || isPersistent) && ending !== 'final';
    if (isReplaced && !isStopped) {
      retry = setTimeout(beginAgain, nextPause(answeredAt));
      answeredAt = undefined;
      lose(cause);
    } else {
      close(cause);
    }
    if (failure != null && ending !== 'expected') report(cause);
  }

  function hide(): void {
    leave(false);
    if (isOwned && connection.transport?.whenHidden === 'close') discard();
    else fallSilent();
    lose(new Error('The page was hidden'), !!connection.transport);
  }

  function show(): void {
    if (conversation || retry) return;
    const fate = isOwned && connection.transport?.whenHidden;
    if (fate === 'replace') discard();
    if (fate === 'check' && hasHadPeer) returning = setTimeout(end, RETURN_MS);
    beginAgain();
  }

  function comeOnline(): void {
    if (isPersistent && retry) beginAgain();
  }

  function start(): void {
    if (signal?.aborted) return close();
    // If the endpoint can't be made, the link has not begun, and there is nothing to close.
    connection.transport = open(id);
    try {
      begin();
    } catch (error) {
      close();
      throw error;
    }
    if (hasPage() && !isStopped)
      stopWatchingPage = listenTo(window, { pagehide: hide, pageshow: show, online: comeOnline });
  }

  function stop(): void {
    isStopped = true;
    stopWatchingPage?.();
    leave(true);
    discard();
  }

  return connection;
}
