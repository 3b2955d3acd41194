// Keeps every tab in step: sync.* events cross a BroadcastChannel, and nothing else does.
{
  const bus = Busbar.globalBus();
  Busbar.link(bus, new BroadcastChannel('busbar-demo'), { outgoing: ['sync.*'], incoming: ['sync.*'] });

  // A page that has just opened, or come back, asks the others what it has missed.
  Busbar.bridge(window, bus, { pageshow: { name: 'sync.wanted', data: () => undefined } });
}
