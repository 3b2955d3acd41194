// Whatever is posted during these awaits is lost, unless the sender holds it back.
await import('/far.js');
await import('/link-peer.js');
await new Promise((resolve) => setTimeout(resolve, 100));

const transfer = (name, [result]) => (['double', 'file.moved'].includes(name) ? [result] : []);
Busbar.link(self.bus, self, { ...self.ALL, transfer });
self.serve(self.name);
