// The adapter for another window or frame, at exactly one origin.

import { expected } from '../core/checks.js';
import { kindIn } from '../wire/frames.js';
import { listenTo, type Adapter } from './transport.js';

/**
 * No event reports that a window has closed, or that its frame has been removed or moved. So the link checks the window
 * this often.
 */
const LOOK_MS = 300;

/**
 * Whether the window's origin can be read and differs from `origin`, as on a frame's first blank page. Posting to such
 * a window would only log an error.
 */
function isElsewhere(target: Window, origin: string): boolean {
  try {
    return target.origin !== origin;
  } catch {
    return false;
  }
}

function isExact(origin: string): boolean {
  try {
    return !/\*|^file:/.test(origin) && new URL(origin).origin === origin;
  } catch {
    return false;
  }
}

export function windowAdapter(target: Window, origin = ''): Adapter {
  if (!isExact(origin)) {
    throw expected(
      'the exact origin of the window, such as "https://example.com" (a sandboxed or file: page has none: link a MessagePort that you post to it)',
      origin || undefined,
    );
  }
  let hasHeard = false;
  let look: (() => void) | undefined;
  return {
    isReloadable: true,
    poll: () => look?.(),
    post(frame, moved) {
      if (!hasHeard && isElsewhere(target, origin)) return;
      target.postMessage(frame, origin, moved as Transferable[]);
    },
    listen(receive, end, unreadable) {
      look = () => {
        if (target.closed) end();
      };
      let wasClosed = false;
      // The link ends only at the second check that finds the window closed, so that its last messages can arrive.
      const timer = setInterval(() => {
        if (wasClosed) end();
        wasClosed = target.closed;
      }, LOOK_MS);
      function isPeer(event: MessageEvent): boolean {
        if (event.origin !== origin) return false;
        // A page's `bye` arrives with no source. The link believes it only if it carries that page's random id.
        return event.source ? event.source === target : kindIn(event.data) === 'bye';
      }
      const stop = listenTo<MessageEvent>(window, {
        messageerror(event) {
          if (isPeer(event)) unreadable();
        },
        message(event) {
          if (!isPeer(event)) return;
          hasHeard = true;
          receive(event.data);
        },
      });
      return () => {
        clearInterval(timer);
        stop();
      };
    },
  };
}
