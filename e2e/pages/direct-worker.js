importScripts('/dist/direct.min.js');

const bus = new Busbar.Bus();
Busbar.link(bus, self, { incoming: ['math.*'] });
bus.handle('math.square', (number) => number * number);
