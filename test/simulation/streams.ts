// Both ends of a command that is answered in pieces. Each writes down how far it has come.

/** How many items the handler gives, and what comes of the stream after them. */
export function planStream(random, names, fixed) {
  const ending = random.pick('ends', 'ends', 'ends', 'fails', 'unsendable', 'breaks', 'aborted', 'stalls');
  const isLong = random.chance(0.25);
  const stream = {
    ending,
    length: random.below(isLong ? 90 : 10),
    buffer: isLong ? random.pick(undefined, 64, 1000) : random.pick(1, 2, 5),
    makingMs: isLong ? 0 : random.pick(0, 3, 90),
    readingMs: random.pick(0, 0, 2, isLong ? 20 : 150),
    abortsAfterMs: random.pick(0, 2, 20, 200),
    isReadableStream: random.chance(0.2),
    ...fixed,
  };
  const manner = ending === 'stalls' ? 'impatient' : 'streamed';
  return {
    deed: 'send',
    bus: random.pick('root', 'root', 'child'),
    name: random.pick(...names),
    manner,
    inside: [],
    stream,
  };
}

const pause = (clock, milliseconds) => milliseconds && new Promise((resolve) => clock.after(milliseconds, resolve));

/** As `bus.send`. It leaves in `command.items` what it has read. */
export async function readStream({ clock, busbar, bus }, command, payload, { timeout }) {
  const { ending, length, buffer, readingMs, abortsAfterMs } = command.stream;
  const controller = new AbortController();
  Object.assign(command, { items: [], finished: 0 });
  if (ending === 'aborted') clock.after(abortsAfterMs, () => controller.abort('enough'));
  for await (const item of busbar.iterate(bus, command.name, payload, { signal: controller.signal, timeout, buffer })) {
    command.items.push({ ...item });
    if (ending === 'breaks' && command.items.length > length) throw 'enough';
    await pause(clock, readingMs);
    command.finished++;
  }
}

function toReadableStream(generator) {
  async function pull(controller) {
    const { done, value } = await generator.next();
    if (done) controller.close();
    else controller.enqueue(value);
  }
  return new ReadableStream({ pull, cancel: () => void generator.return() }, { highWaterMark: 0 });
}

/** What the handler returns. */
export function answerInPieces(clock, job) {
  const { command, node, signal } = job;
  const { ending, length, makingMs, isReadableStream } = command.stream;
  // Where no time passes, a stream that really had no end would keep the clock from ever reaching its abort.
  const isEndless = ending === 'breaks' || ending === 'aborted';
  const most = isEndless ? length + 100 : length;
  const isFar = node !== command.origin;
  Object.assign(job, { made: 0, mostAhead: 0, isInside: false });

  async function* items() {
    const reused = {};
    job.isInside = true;
    try {
      while (job.made < most) {
        await pause(clock, makingMs);
        const index = job.made++;
        job.mostAhead = Math.max(job.mostAhead, job.made - command.finished);
        // A link has to take each item as it is at its yield.
        yield Object.assign(isFar ? reused : {}, { id: command.id, index });
      }
      if (ending === 'unsendable' && isFar) yield new WeakMap();
      if ((isEndless || ending === 'stalls') && !signal.aborted)
        await new Promise((resolve) => (signal.onabort = resolve));
      job.isDone = !signal.aborted;
      if (ending === 'fails') throw Object.assign(new Error('on purpose'), { code: 'E_STREAM' });
    } finally {
      job.isInside = false;
    }
  }

  return isReadableStream ? toReadableStream(items()) : items();
}
