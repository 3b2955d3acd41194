// Joins the room of the chosen board, and sends wishes (task.*) to the server. All the tabs share one socket.
{
  const bus = Busbar.globalBus();
  const server = Busbar.shareSocket(bus, 'busbar-demo', `ws://${location.host}/bus`, {
    outgoing: ['board.*.add', 'board.*.move', 'board.*.remove'],
    incoming: ['board.*.tasks', 'board.*.visitors'],
    label: 'server',
    onStatus: (status) => bus.trigger('shown.notice', status === 'open' ? '' : 'The server is away.'),
  });
  const chosen = Busbar.persist(bus, 'settings.board', 'home');
  let visit;

  chosen.subscribe((board) => {
    visit?.abort();
    visit = new AbortController();
    const { signal } = visit;
    Busbar.join(server, `board.${board}`, { signal });
    Busbar.retain(bus, `board.${board}.tasks`, [], { signal }).subscribe(bus.f('shown.tasks'));
    Busbar.retain(bus, `board.${board}.visitors`, 0, { signal }).subscribe(bus.f('shown.visitors'));
  });

  bus.on('task.*', (name, change) => {
    const sent = bus.send(name.replace('task', `board.${chosen.get()}`), change);
    sent.then(bus.f('shown.notice', ''), (error) => bus.trigger('shown.notice', error.message));
  });
}
