// The public names of `busbar/core`. `busbar` and `busbar/direct` have them all too.

export { Bus } from '../bus/bus.js';
export { BusError } from '../bus/error.js';
export { globalBus } from '../bus/global.js';
export { Emitter, mixin } from '../core/emitter.js';
export { bridge } from '../dom/bridge.js';
export { version } from '../version.js';

export type { AnyBus, ChildBus } from '../bus/bus.js';
export type { CommandContext } from '../bus/commands.js';
export type { SendOptions, WaitOptions } from '../bus/deadline.js';
export type { BusErrorCode, Issue } from '../bus/error.js';
export type { GlobalEvents, SocketPeer } from '../bus/global.js';
export type { StreamOptions } from '../bus/stream.js';
export type { CommandHandler, HandleOptions, PayloadOf, SendArgs } from '../bus/types.js';
export type { ErrorHandler } from '../core/errors.js';
export type {
  AcceptedHandler,
  AnyEvents,
  AnyFunction,
  ArgsOf,
  EventMap,
  HandlerArgs,
  HandlerOf,
  KnownName,
  KnownNames,
  NameOf,
  NameOrPattern,
  PatternOf,
  PresetArgs,
  RemainingArgs,
  ResultOf,
  TriggerArgs,
} from '../core/event-map.js';
export type { EmitterOptions } from '../core/state.js';
export type { SubscribeOptions } from '../core/subscriptions.js';
export type { BridgeRulesOf } from '../dom/checked-rules.js';
export type { DomElement } from '../dom/dom-types.js';
export type {
  BridgeOptions,
  BridgePayload,
  BridgeRule,
  BridgeRuleLists,
  BridgeRules,
  BridgeTarget,
} from '../dom/types.js';
