/* eslint-disable @typescript-eslint/no-require-imports -- what require gives is what is checked */
import Busbar = require('busbar');
import Calamity = require('busbar/calamity');

new Busbar.Bus<{ a: (n: number) => void }>().trigger('a', 1);
Calamity.global().publish(new Calamity.EventMessage('a'));
// @ts-expect-error a wrong argument
new Busbar.Emitter<{ a: (n: number) => void }>().trigger('a', '1');
