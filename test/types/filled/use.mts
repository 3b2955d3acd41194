// Each import has the members that were added through any of them, from ESM or from CommonJS.

import * as busbar from 'busbar';
import * as core from 'busbar/core';
import * as direct from 'busbar/direct';
import { same } from '../same.mjs';

type Added = `${'busbar' | 'core' | 'direct'}.${'mts' | 'cts'}`;
declare const keyOf: <T>(value?: T) => keyof T;
declare const eventsOf: <Events extends core.EventMap<Events>>(bus: core.Bus<Events>) => Events;

same<Added>()(keyOf<busbar.GlobalEvents>());
same<Added>()(keyOf<busbar.SocketPeer>());
export const busbarGlobal = busbar.globalBus();
same<Added>()(keyOf(eventsOf(busbarGlobal)));
new busbar.Bus().handle('greet', (_, { peer }) => same<Added>()(keyOf(peer!)));

same<Added>()(keyOf<core.GlobalEvents>());
same<Added>()(keyOf<core.SocketPeer>());
export const coreGlobal = core.globalBus();
same<Added>()(keyOf(eventsOf(coreGlobal)));
new core.Bus().handle('greet', (_, { peer }) => same<Added>()(keyOf(peer!)));

same<Added>()(keyOf<direct.GlobalEvents>());
same<Added>()(keyOf<direct.SocketPeer>());
export const directGlobal = direct.globalBus();
same<Added>()(keyOf(eventsOf(directGlobal)));
new direct.Bus().handle('greet', (_, { peer }) => same<Added>()(keyOf(peer!)));
