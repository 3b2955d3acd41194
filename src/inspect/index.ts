// The public names of `busbar/inspect`.

export { inspect } from './inspect.js';
export { showInspector } from './panel/panel.js';

export type { InspectOptions } from './inspect.js';
export type { InspectorOptions } from './panel/panel.js';
export type {
  BaseRecord,
  BlockedRecord,
  CommandRecord,
  EventRecord,
  InspectRecord,
  StatusRecord,
  WarningRecord,
} from './records.js';
