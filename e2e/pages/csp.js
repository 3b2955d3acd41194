const bus = Busbar.globalBus();
const view = Calamity.emitter({});
bus.handle('double', (value) => value * 2);
bus.on('ui.*', async () => view.trigger('done', { value: await bus.send('double', 21) }));
view.on('done', (message) => (document.title = message.data.value));
Busbar.bridge(document, bus, { 'click button': 'ui.go' });
