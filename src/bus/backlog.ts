// What lies between whoever adds items and an async iterator that reads them: unread items, or waiting reads.

type Read<Item> = IteratorResult<Item, undefined>;

export class Backlog<Item> {
  readonly unread: Item[] = [];
  readonly waitingReads: ((read: Read<Item> | Promise<Read<Item>>) => void)[] = [];
  hasEnded = false;
  /** A read has been told of the end, or the reader has cut the rest off. */
  isSpent = false;
  /** Why it has ended, until one read has been told. */
  private failure: { error: unknown } | undefined = undefined;

  add(value: Item): void {
    if (this.waitingReads.length) this.waitingReads.shift()!({ done: false, value });
    else this.unread.push(value);
  }

  /** The unread items can still be read. A failure comes after them. */
  end(failure?: { error: unknown }): void {
    this.hasEnded = true;
    this.failure = failure;
    for (const resolve of this.waitingReads.splice(0)) resolve(this.readPastEnd());
  }

  /** As `end`, but the unread items are dropped. */
  cutOff(failure?: { error: unknown }): void {
    this.unread.length = 0;
    this.isSpent = true;
    this.end(failure);
  }

  read(): Promise<Read<Item>> {
    if (this.unread.length) return Promise.resolve({ done: false, value: this.unread.shift()! });
    if (this.hasEnded) return this.readPastEnd();
    return new Promise((resolve) => this.waitingReads.push(resolve));
  }

  private async readPastEnd(): Promise<Read<Item>> {
    const { failure } = this;
    this.failure = undefined;
    this.isSpent = true;
    if (failure) throw failure.error;
    return { done: true, value: undefined };
  }
}

/** An iterator that `for await` takes. `stop` is called at a `break`. */
export function iteratorOf<Item>(
  next: () => Promise<Read<Item>>,
  stop: () => void,
): Required<Pick<AsyncIterator<Item>, 'return'>> & AsyncIterableIterator<Item> {
  return {
    next,
    return() {
      stop();
      return next();
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
