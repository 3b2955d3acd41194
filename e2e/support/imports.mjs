// Every import of the package: its specifier, its browser file and its global.

const entry = (file, global, original) => ({
  file,
  global,
  original,
  specifier: file === 'busbar' ? file : `busbar/${file}`,
});

export const imports = [
  entry('busbar', 'Busbar'),
  entry('nats', 'BusbarNats'),
  entry('socket', 'BusbarSocket'),
  entry('inspect', 'BusbarInspect'),
  entry('calamity', 'Calamity', 'calamity'),
  entry('eve', 'eve', 'eve'),
  entry('mbus', 'mbus', 'mbus'),
  entry('observable', 'Observable', 'observable_js'),
  entry('ventage', 'Ventage', 'ventage'),
];
