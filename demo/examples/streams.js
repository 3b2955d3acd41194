// Reads a worker's and the server's answer with the same code.
{
  const bus = Busbar.globalBus();
  BusbarInspect.showInspector(bus, { parent: document.querySelector('#inspector') });
  Busbar.link(bus, () => new Worker('streams-worker.js'), { outgoing: ['primes.list'], label: 'worker' });
  Busbar.linkSocket(bus, `ws://${location.host}/bus`, { outgoing: ['story.tell'], label: 'server' });

  function setUp(panel) {
    const [start, cancel, answer, status] = ['[data-start]', '[data-cancel]', '.answer', '.hint'].map((selector) =>
      panel.querySelector(selector),
    );

    function show(text, isRunning) {
      // A disabled button can't keep the keyboard's focus.
      const hadFocus = [start, cancel].includes(document.activeElement);
      start.disabled = isRunning;
      cancel.disabled = !isRunning;
      status.textContent = text;
      if (hadFocus) (isRunning ? cancel : start).focus();
    }

    start.onclick = async () => {
      const controller = new AbortController();
      // A worker hears a cancel only when its buffer is full, so a small buffer wastes little of its work.
      const options = { signal: controller.signal, buffer: 2 };
      let count = 0;
      cancel.onclick = () => controller.abort();
      answer.textContent = '';
      show('Reading…', true);
      try {
        for await (const item of Busbar.iterate(bus, panel.dataset.command, undefined, options)) {
          answer.append(`${item} `);
          count++;
        }
        show(`Done, after item ${count}.`, false);
      } catch (error) {
        show(controller.signal.aborted ? `Cancelled, after item ${count}.` : error.message, false);
      }
    };
  }

  document.querySelectorAll('[data-command]').forEach(setUp);
}
