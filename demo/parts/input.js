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
      name: (event) =>
        event.key === 'Delete' ? 'task.remove' : event.key in STEPS && !event.altKey ? 'task.move' : undefined,
      preventDefault: true,
      data: (event, task) => ({ id: idOf(task), step: STEPS[event.key] }),
    },

    'click #openButton': 'view.open',

    'click #job-start': 'job.start',
    'click #job-cancel': 'job.cancel',
    keydown: { name: 'job.cancel', when: (event) => event.key === 'Escape' },

    'input #trace-filter': { name: 'trace.filter', data: (event, input) => input.value },
    'click #trace-pause': 'trace.pause',
    'click #trace-clear': 'trace.clear',
  });

  // For a single element, f is shorter: it triggers with 10,000 and then the click.
  document.querySelector('#trace-burst').onclick = bus.f('trace.burst', 10_000);
}
