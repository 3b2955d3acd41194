// A handler may trigger an event and then call `process.exit()`. What the queue holds at that moment still has to
// leave.

import { shared } from '../core/hidden.js';
import { abandonEvents } from './causes.js';

interface Process {
  on?(type: 'exit', listener: () => void): unknown;
  off?(type: 'exit', listener: () => void): unknown;
}

/**
 * What the process needs at its exit. It refers to no link and no idle queue, so that an unused bus can be
 * garbage-collected without being closed.
 */
interface Exit {
  /** One listener serves all the links of a process, since Node warns of more than ten. */
  listener(): void;
  links: number;
  /** The queues that are in the middle of sending, and may have called the code that exits. */
  runningQueues: Set<{ sendBeforeExit(): void }>;
}

function createExit(): Exit {
  const runningQueues: Exit['runningQueues'] = new Set();
  function listener(): void {
    abandonEvents();
    for (const queue of [...runningQueues]) queue.sendBeforeExit();
  }
  return { listener, links: 0, runningQueues };
}

export const sharedExit = (): Exit => shared('exit', createExit);

/** Listens for the exit on behalf of one link, and returns a function that stops listening. */
export function watchExit(): () => void {
  const host = (globalThis as { process?: Process }).process;
  const exit = sharedExit();
  if (exit.links === 0) host?.on?.('exit', exit.listener);
  exit.links++;
  return () => {
    exit.links--;
    if (exit.links === 0) host?.off?.('exit', exit.listener);
  };
}
