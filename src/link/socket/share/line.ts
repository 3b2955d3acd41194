// How the tabs that share a socket talk. Each tab has a *line* to the leader, which lasts for at most one connection.
// A line is a BroadcastChannel of its own, so that no other tab has to read what it carries. The tabs find their leader
// in the *lobby*, which is one channel for all of them.
//
// Tabs of different releases meet here, so these names and shapes are a part of the link protocol.

import type { Failure, Id } from '../../wire/protocol.js';

export const leadNameOf = (name: string): string => `busbar.socket.${name}`;

export const lobbyNameOf = (name: string): string => `busbar.lobby.${name}`;

/** The name of a line's channel, and of the Web Lock that its tab holds until it ends the line or dies. */
export const lineNameOf = (id: Id): string => `busbar.line.${id}`;

/** A tab asks the leader to take up a line. `link` is the id of the tab's link. */
export interface Knock {
  kind: 'knock';
  line: Id;
  link: Id;
}

/** A new leader has started. Each tab ends its line, and knocks with a new one. */
export interface Leading {
  kind: 'leading';
}

/** Either side's last word on a line. The leader says why, and whether the server has closed for good. */
export interface End {
  kind: 'end';
  failure?: Failure;
  isFinal?: boolean;
}

/** A line carries frames as JSON text, and then an `End`. */
export type Line = Channel<string | End>;
export type Lobby = Channel<Knock | Leading>;

/** Once it is closed, it neither posts nor hears. */
export interface Channel<Data> {
  hear: ((data: Data) => void) | undefined;
  post(data: Data): void;
  close(): void;
}

function createChannel<Data>(post: (data: Data) => void, onClose?: () => void): Channel<Data> {
  const channel: Channel<Data> = {
    hear: undefined,
    post,
    close() {
      channel.hear = undefined;
      channel.post = () => {};
      onClose?.();
    },
  };
  return channel;
}

export function openChannel<Data>(name: string): Channel<Data> {
  const broadcast = new BroadcastChannel(name);
  const channel = createChannel<Data>(
    (data) => broadcast.postMessage(data),
    () => broadcast.close(),
  );
  broadcast.onmessage = ({ data }) => channel.hear?.(data);
  return channel;
}

/** Both ends of the leader's line to its own tab. It takes no task, so a tab that is alone loses nothing by sharing. */
export function directLine(): [Line, Line] {
  const near: Line = createChannel((data) => queueMicrotask(() => far.hear?.(data)));
  const far: Line = createChannel((data) => queueMicrotask(() => near.hear?.(data)));
  return [near, far];
}
