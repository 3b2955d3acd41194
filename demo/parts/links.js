// Keeps every tab and browser in step: the tasks cross a channel to other tabs, and one tab has a socket to the server.
{
  const bus = Busbar.globalBus();
  const lists = { outgoing: ['board.tasks'], incoming: ['board.tasks'] };
  const role = document.querySelector('#role');

  Busbar.link(bus, () => new BroadcastChannel('busbar-demo'), { ...lists, label: 'tabs' });

  Busbar.lead('server', (signal) => {
    BusbarSocket.linkSocket(bus, `ws://${location.host}/bus`, { ...lists, label: 'server', signal });
    bus.trigger('tab.leading', true);
    signal.onabort = () => bus.trigger('tab.leading', false);
  });

  bus.on('tab.leading', (isLeading) => {
    role.textContent = isLeading ? 'This tab leads' : 'Following another tab';
    role.classList.toggle('leading', isLeading);
  });
}
