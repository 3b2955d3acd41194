// Errors that have no caller to be thrown to.

/** Gives an error to a link's `onError`. It never throws. */
export type Reporter = (error: unknown) => void;

/** Runs `action`, and reports what it throws. */
export function attempt({ report }: { report: Reporter }, action: () => void): void {
  try {
    action();
  } catch (error) {
    report(error);
  }
}

export function createReporter(onError: ((error: unknown) => void) | undefined): Reporter {
  return (error) => attempt({ report: console.error }, () => (onError ?? console.error)(error));
}
