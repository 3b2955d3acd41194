// Another window or frame, at exactly one origin.

import { expected } from '../../core/checks.js';
import { listenTo, type Channel } from './channel.js';

/** Where the origin can be read and is another, as in a frame's first blank page, posting would only log an error. */
function isElsewhere(target: Window, origin: string): boolean {
  try {
    return target.origin !== origin;
  } catch {
    return false;
  }
}

function isExact(origin: string): boolean {
  try {
    return !origin.includes('*') && new URL(origin).origin === origin;
  } catch {
    return false;
  }
}

export function windowChannel(target: Window, origin = ''): Channel {
  if (!isExact(origin)) {
    throw expected('the exact origin of the window, such as "https://example.com"', origin || undefined);
  }
  let hasHeard = false;
  return {
    mayReturn: () => !target.closed,
    post(frame, moved) {
      if (hasHeard || !isElsewhere(target, origin)) target.postMessage(frame, origin, moved);
    },
    listen(receive, fail) {
      const isPeer = (event: MessageEvent): boolean =>
        // The last words of a page arrive with no source. They count only if they bear its random id.
        event.origin === origin && (event.source === target || (!event.source && event.data?.[3] === 'bye'));
      return listenTo<MessageEvent>(window, {
        messageerror: (event) => isPeer(event) && fail(),
        message(event) {
          if (!isPeer(event)) return;
          hasHeard = true;
          receive(event.data);
        },
      });
    },
  };
}
