/* eslint-disable @typescript-eslint/no-require-imports -- what require gives is what is checked */
import Busbar = require('busbar');
import Calamity = require('busbar/calamity');
import eve = require('busbar/eve');
import mbus = require('busbar/mbus');
import Observable = require('busbar/observable');
import Ventage = require('busbar/ventage');

new Busbar.Bus<{ a: (n: number) => void }>().trigger('a', 1);
Calamity.global().publish(new Calamity.EventMessage('a'));
// @ts-expect-error a wrong argument
new Busbar.Emitter<{ a: (n: number) => void }>().trigger('a', '1');

const bus: mbus.Bus = mbus();
const observable: Observable = new Observable();
const ventage: Ventage = new Ventage();
eve('a', null, bus, observable, ventage);
// @ts-expect-error require gives the function itself
eve.default('a');
