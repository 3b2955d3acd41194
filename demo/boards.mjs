// The server owns the boards, one to a room. Pages send changes as commands, so that no change overwrites another.

import { randomUUID } from 'node:crypto';
import { retain } from 'busbar';

const LAST_COLUMN = 2;

function openBoard(bus, room, firstTasks) {
  const tasks = retain(bus, `${room}.tasks`);
  const visitors = retain(bus, `${room}.visitors`, 0);
  const without = (id) => tasks.get().filter((task) => task.id !== id);
  tasks.set(firstTasks.map(([title, column]) => ({ id: randomUUID(), title, column })));

  bus.handle(`${room}.add`, (title) => tasks.set([...tasks.get(), { id: randomUUID(), title, column: 0 }]));
  bus.handle(`${room}.remove`, ({ id }) => tasks.set(without(id)));
  bus.handle(`${room}.move`, ({ id, step }) => {
    const task = tasks.get().find((task) => task.id === id);
    if (!task) throw new Error('Somebody has removed that task');
    const column = task.column + step;
    if (column >= 0 && column <= LAST_COLUMN) tasks.set([...without(id), { ...task, column }]);
  });

  return function admit(_, { signal }) {
    visitors.set(visitors.get() + 1);
    signal.onabort = () => visitors.set(visitors.get() - 1);
    return { incoming: ['add', 'move', 'remove'] };
  };
}

function check(isValid, message) {
  return (value) => {
    if (!isValid(value)) throw new Error(message);
    return value;
  };
}

/** Gives the options of `acceptSocket`. */
export function openBoards(bus) {
  const hints = [
    ['Open a second tab', 0],
    ['Filter the inspector by task.*', 0],
    ['Move this task on', 1],
    ['Run npm start', 2],
  ];
  const isTitle = (title) => typeof title === 'string' && title.trim() && title.length <= 200;
  const validate = {
    'board.*.add': check(isTitle, 'A title has 1 to 200 characters'),
    'board.*.move': check((change) => [-1, 1].includes(change?.step), 'A step is 1 or -1'),
    'board.*.remove': check((change) => typeof change?.id === 'string', 'A task has an id'),
  };
  const rooms = { 'board.home': openBoard(bus, 'board.home', hints), 'board.work': openBoard(bus, 'board.work', []) };
  return { rooms, validate };
}
