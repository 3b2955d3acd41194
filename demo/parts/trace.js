// The live trace: one subscription to ** hears everything. It keeps text only, and draws once a frame.
/* global preview */
{
  const bus = Busbar.globalBus();
  const [KEPT, SHOWN, LONGEST] = [10_000, 100, 80];
  const [list, counter, pauseButton] = ['', '-count', '-pause'].map((id) => document.querySelector(`#trace${id}`));
  const template = document.querySelector('#trace-row').content.firstElementChild;
  const clock = new Intl.DateTimeFormat('en-GB', {
    hour: '2-digit',
    minute: '2-digit',
    second: '2-digit',
    fractionalSecondDigits: 3,
  });

  let events = [];
  /** While paused, the events as they were. Recording goes on. */
  let frozen;
  let matches = () => true;
  let frame;

  function rowOf({ time, name, text }) {
    const row = template.cloneNode(true);
    [clock.format(time), name, text].forEach((content, index) => (row.children[index].textContent = content));
    return row;
  }

  function draw() {
    frame = undefined;
    const found = (frozen ?? events).slice(-KEPT).filter(({ name }) => matches(name));
    list.replaceChildren(...found.slice(-SHOWN).reverse().map(rowOf));
    const count = `${found.length.toLocaleString('en')} ${found.length === 1 ? 'event' : 'events'}`;
    counter.textContent = `${frozen ? 'Paused at ' : ''}${count}${found.length > SHOWN ? `; the newest ${SHOWN} are shown` : ''}`;
    pauseButton.textContent = frozen ? 'Resume' : 'Pause';
  }

  const drawSoon = () => (frame ??= requestAnimationFrame(draw));

  function record(name, ...args) {
    const text = args.map((value) => preview(value)).join(', ');
    events.push({ time: Date.now(), name, text: text.length > LONGEST ? `${text.slice(0, LONGEST)}…` : text });
    if (events.length >= 2 * KEPT) events = events.slice(-KEPT);
    if (!frozen) drawSoon();
  }

  // The priority puts each event before those that its handlers trigger.
  bus.on('**', record, { priority: Infinity });

  bus.on('trace.filter', (text) => {
    // An emitter with one subscription tells whether its pattern matches a name.
    const probe = new Busbar.Emitter();
    probe.on(text.trim() || '**', () => {});
    matches = (name) => probe.listenerCount(name) > 0;
  });
  bus.on('trace.pause', () => (frozen = frozen ? undefined : [...events]));
  bus.on('trace.clear', () => ([events, frozen] = [[], frozen && []]));
  bus.on('trace.burst', (count) => {
    for (let serial = 1; serial <= count; serial++) {
      const value = { serial };
      value.self = value;
      bus.trigger('burst.tick', value);
    }
  });
  bus.on('trace.*', drawSoon);
}
