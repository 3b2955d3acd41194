// Overhears what a page or Node reports as an unhandled rejection.

export type Listener = (error: unknown) => void;

export interface Unhandled {
  /** Calls `listener` if the platform reports this promise. */
  expect(promise: object, listener: Listener): void;
  stop(): void;
}

const NODE_EVENT = 'unhandledRejection';

/** The mark tells the listeners of inspectors, from any copy of Busbar, from those of the application. */
type NodeListener = ((error: unknown, promise: object) => void) & { isInspector?: boolean };

interface NodeProcess {
  prependListener(type: string, listener: NodeListener): void;
  off(type: string, listener: NodeListener): void;
  listeners?(type: string): NodeListener[];
}

export function overhearUnhandled(): Unhandled {
  const { process } = globalThis as { process?: NodeProcess };
  const listeners = new WeakMap<object, Listener>();
  const nodeListeners = (): NodeListener[] => process?.listeners?.(NODE_EVENT) ?? [];
  // Any listener keeps Node from ending the process, so an inspector listens only beside one of the application's.
  const isApplicationListening = (): boolean => nodeListeners().some((listener) => !listener.isInspector);

  function hear(error: unknown, promise: object): void {
    listeners.get(promise)?.(error);
    listeners.delete(promise);
  }

  function hearPage({ reason, promise }: PromiseRejectionEvent): void {
    hear(reason, promise);
  }

  function hearNode(error: unknown, promise: object): void {
    hear(error, promise);
    if (isApplicationListening()) return;
    process!.off(NODE_EVENT, hearNode);
    // The application has stopped listening, so the last inspector to leave gives Node the rejection anew.
    if (nodeListeners().length === 0) void Promise.reject(error);
  }
  hearNode.isInspector = true;

  globalThis.addEventListener?.('unhandledrejection', hearPage);
  return {
    expect(promise, listener) {
      listeners.set(promise, listener);
      if (isApplicationListening() && !nodeListeners().includes(hearNode))
        process!.prependListener(NODE_EVENT, hearNode);
    },
    stop() {
      globalThis.removeEventListener?.('unhandledrejection', hearPage);
      if (nodeListeners().includes(hearNode)) process!.off(NODE_EVENT, hearNode);
    },
  };
}
