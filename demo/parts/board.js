// Draws the tasks. What users type is only ever set as text.
{
  const bus = Busbar.globalBus();
  const form = document.querySelector('#new-task');
  const columns = [...document.querySelectorAll('[data-column]')];
  const template = document.querySelector('#task').content.firstElementChild;

  function cardOf({ id, title, column }) {
    const card = template.cloneNode(true);
    card.dataset.id = id;
    card.querySelector('span').textContent = title;
    card.querySelector('[data-step="-1"]').disabled = column === 0;
    card.querySelector('[data-step="1"]').disabled = column === columns.length - 1;
    return card;
  }

  const cards = () => [...document.querySelectorAll('.task')];

  const [all, wanted] = [Busbar.retain(bus, 'shown.tasks', []), Busbar.retain(bus, 'shown.find', '')];

  function draw() {
    const tasks = all.get().filter(({ title }) => title.toLowerCase().includes(wanted.get().toLowerCase()));
    const focused = document.activeElement.closest('.task');
    const place = cards().indexOf(focused);
    for (const [index, list] of columns.entries())
      list.replaceChildren(...tasks.filter(({ column }) => column === index).map(cardOf));
    if (!focused) return;
    // The keyboard stays with the task, or with what takes its place.
    const same = cards().find((card) => card.dataset.id === focused.dataset.id);
    (same ?? cards()[place] ?? cards().at(-1) ?? form.elements.title).focus();
  }

  all.subscribe(draw);
  wanted.subscribe(draw);
  bus.on('task.add', () => form.reset());

  const show = (selector, text) => (document.querySelector(selector).textContent = text);
  bus.on('shown.notice', (text) => show('#notice', text));
  bus.on('shown.visitors', (count) => show('#visitors', count === 1 ? '1 browser here' : `${count} browsers here`));
  Busbar.retain(bus, 'settings.board', 'home').subscribe((board) => (document.querySelector('#board').value = board));
}
