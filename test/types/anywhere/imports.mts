// Every import compiles, whichever libraries the project has.

import 'busbar';
import 'busbar/calamity';
import 'busbar/core';
import 'busbar/direct';
import 'busbar/eve';
import 'busbar/inspect';
import 'busbar/mbus';
import 'busbar/nats';
import 'busbar/observable';
import 'busbar/socket';
import 'busbar/ventage';

import type eve from 'busbar/eve';
import type Observable from 'busbar/observable';
import type Ventage from 'busbar/ventage';

export type Named = [eve.Eve, eve.Results, Observable.Constructor, Ventage.Constructor];
