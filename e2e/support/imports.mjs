// Every import of the package: its specifier, its browser file and its global.

const entry = (file, global) => ({ file, global, specifier: file === 'busbar' ? file : `busbar/${file}` });

export const imports = [
  entry('busbar', 'Busbar'),
  entry('nats', 'BusbarNats'),
  entry('calamity', 'Calamity'),
  entry('eve', 'eve'),
  entry('mbus', 'mbus'),
  entry('observable', 'Observable'),
  entry('ventage', 'Ventage'),
];
