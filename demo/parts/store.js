// The tasks. It turns wishes (task.*) into a new retained value, which tabs that come later get too.
{
  const bus = Busbar.globalBus();
  const LAST_COLUMN = 2;
  const tasks = Busbar.retain(bus, 'board.tasks', [
    { id: 'a', title: 'Open a second tab', column: 0 },
    { id: 'b', title: 'Filter the inspector by task.*', column: 0 },
    { id: 'c', title: 'Move this task on', column: 1 },
    { id: 'd', title: 'Run npm start', column: 2 },
  ]);
  const without = (id) => tasks.get().filter((task) => task.id !== id);

  bus.on('task.add', (text) => {
    const title = text.trim();
    if (title) tasks.set([...tasks.get(), { id: crypto.randomUUID(), title, column: 0 }]);
  });

  bus.on('task.move', ({ id, step }) => {
    const task = tasks.get().find((task) => task.id === id);
    const column = task.column + step;
    if (column >= 0 && column <= LAST_COLUMN) tasks.set([...without(id), { ...task, column }]);
  });

  bus.on('task.remove', ({ id }) => tasks.set(without(id)));
}
