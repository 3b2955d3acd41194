// Sends a slow command. worker.js handles it, with progress and cancelling across the link.
{
  const bus = Busbar.globalBus();
  const LIMIT = 20_000_000;
  const [start, cancel, bar, status] = ['start', 'cancel', 'progress', 'status'].map((id) =>
    document.querySelector(`#job-${id}`),
  );

  // Given a function, the link owns the worker, and makes another when one dies.
  Busbar.link(bus, () => new Worker('parts/worker.js'), {
    outgoing: ['primes.count', 'worker.crash'],
    label: 'worker',
    onError: () => (status.textContent = 'The worker died, and a new one has taken its place.'),
  });
  bus.on('worker.crash', () => (status.textContent = 'The worker has thrown. Waiting for it to answer…'));

  function show(text, isRunning) {
    // A disabled button can't keep the keyboard's focus.
    const hadFocus = [start, cancel].includes(document.activeElement);
    [start.disabled, cancel.disabled, status.textContent] = [isRunning, !isRunning, text];
    if (hadFocus) (isRunning ? cancel : start).focus();
  }

  bus.on('job.start', async () => {
    const controller = new AbortController();
    const stopListening = bus.on('job.cancel', () => controller.abort());
    bar.value = 0;
    show('Counting…', true);
    try {
      const count = await bus.send('primes.count', LIMIT, {
        signal: controller.signal,
        onProgress: bus.f('job.progress'),
      });
      bus.trigger('job.ended', `There are ${count.toLocaleString('en')} primes below ${LIMIT.toLocaleString('en')}.`);
    } catch (error) {
      bus.trigger('job.ended', controller.signal.aborted ? 'Cancelled.' : error.message);
    }
    stopListening();
  });

  bus.on('job.progress', (share) => (bar.value = share));
  bus.on('job.ended', (text) => show(text, false));
}
