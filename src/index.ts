// The public names of `busbar`. Each is kept for ever once released.

export { Bus } from './bus/bus.js';
export { BusError } from './bus/error.js';
export { globalBus } from './bus/global.js';
export { iterate } from './bus/iterate.js';
export { Emitter, mixin } from './core/emitter.js';
export { bridge } from './dom/bridge.js';
export { lead } from './lead/lead.js';
export { link } from './link/link.js';
export { persist } from './link/persist.js';
export { retain } from './link/retain.js';
export { version } from './version.js';

export type { AnyBus, ChildBus } from './bus/bus.js';
export type { CommandContext, SocketPeer } from './bus/commands.js';
export type { SendOptions, WaitOptions } from './bus/deadline.js';
export type { BusErrorCode, Issue } from './bus/error.js';
export type { GlobalEvents } from './bus/global.js';
export type { StreamOptions } from './bus/stream.js';
export type {
  CommandHandler,
  HandleOptions,
  ItemOf,
  IterateArgs,
  IterateOptions,
  PayloadOf,
  SendArgs,
} from './bus/types.js';
export type { ErrorHandler } from './core/errors.js';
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
} from './core/event-map.js';
export type { EmitterOptions } from './core/state.js';
export type { SubscribeOptions } from './core/subscriptions.js';
export type { BridgeRulesOf } from './dom/checked-rules.js';
export type { DomElement } from './dom/dom-types.js';
export type {
  BridgeOptions,
  BridgePayload,
  BridgeRule,
  BridgeRuleLists,
  BridgeRules,
  BridgeTarget,
} from './dom/types.js';
export type { LeadOptions } from './lead/lead.js';
export type { LinkOptions } from './link/link.js';
export type { PersistOptions } from './link/persist.js';
export type { Retained, RetainedValue, RetainOptions } from './link/retain.js';
export type { CommonLinkOptions, Link, Transfer } from './link/session/options.js';
export type { LinkStatus } from './link/session/status.js';
export type { Check, CheckContext, StandardSchema } from './link/session/validate.js';
export type { PersistStorage } from './link/stored.js';
export type { Endpoint } from './link/transports/index.js';
export type { Transport } from './link/transports/transport.js';
