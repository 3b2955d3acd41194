// All the input of the page: DOM events become triggers here, and no other part listens for them.
// Selectors delegate, so tasks that are added later work too.
{
  const bus = Busbar.globalBus();
  const idOf = (element) => element.closest('.task').dataset.id;
  const STEPS = { ArrowLeft: -1, ArrowRight: 1 };

  Busbar.bridge(document, bus, {
    'submit #new-task': {
      name: 'task.add',
      preventDefault: true,
      data: (event, form) => new FormData(form).get('title'),
    },
    'click [data-step]': {
      name: 'task.move',
      data: (event, button) => ({ id: idOf(button), step: Number(button.dataset.step) }),
    },
    'click [data-remove]': { name: 'task.remove', data: (event, button) => ({ id: idOf(button) }) },
    'keydown .task': {
      key: ['Delete', ...Object.keys(STEPS)],
      name: (event) => (event.key === 'Delete' ? 'task.remove' : 'task.move'),
      preventDefault: true,
      data: (event, task) => ({ id: idOf(task), step: STEPS[event.key] }),
    },
    'input #find': { name: 'shown.find', debounce: 250, data: (event, input) => input.value },
    'change #board': { name: 'settings.board', data: (event, select) => select.value },

    'click #openButton': 'view.open',
    'click #examples[open]': { name: 'examples.close', outside: true },

    'click #job-start': 'job.start',
    'click #job-cancel': 'job.cancel',
    'click #job-crash': { name: 'worker.crash', data: () => 'on purpose' },
    keydown: { name: 'job.cancel', key: 'Escape' },
  });

  bus.on('examples.close', ({ element }) => (element.open = false));
}
