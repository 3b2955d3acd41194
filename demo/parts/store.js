// The tasks. It turns wishes (task.*) into changed records (sync.changed), and tells what the board now holds.
{
  const bus = Busbar.globalBus();
  const tasks = new Map();
  const LAST_COLUMN = 2;

  const save = (task) => bus.trigger('sync.changed', [{ ...task, changed: Math.max(Date.now(), task.changed + 1) }]);

  bus.on('task.add', (text) => {
    const title = text.trim();
    if (title) save({ id: Math.random().toString(36).slice(2, 10), title, column: 0, changed: 0 });
  });

  bus.on('task.move', ({ id, step }) => {
    const task = tasks.get(id);
    const column = task.column + step;
    if (column >= 0 && column <= LAST_COLUMN) save({ ...task, column });
  });

  // The record stays, or a tab that still has the task would bring it back.
  bus.on('task.remove', ({ id }) => save({ ...tasks.get(id), removed: true }));

  // Records come from this tab and from others alike. The later change wins, so all tabs end up agreeing.
  bus.on('sync.changed', (records) => {
    for (const record of records) {
      if (record.changed > (tasks.get(record.id)?.changed ?? -1)) tasks.set(record.id, record);
    }
    const shown = [...tasks.values()].filter((task) => !task.removed);
    bus.trigger(
      'board.changed',
      shown.sort((a, b) => a.changed - b.changed),
    );
  });

  bus.on('sync.wanted', () => bus.trigger('sync.changed', [...tasks.values()]));

  bus.trigger('sync.changed', [
    { id: 'a', title: 'Open a second tab', column: 0, changed: 0 },
    { id: 'b', title: 'Filter the trace by task.*', column: 0, changed: 1 },
    { id: 'c', title: 'Move this task on', column: 1, changed: 2 },
    { id: 'd', title: 'Run npm start', column: 2, changed: 3 },
  ]);
}
