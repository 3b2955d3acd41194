// The types that an event map gives to children and commands.

import type { AnyEvents, ArgsOf, ResultOf } from '../core/event-map.js';
import type { CommandContext } from './commands.js';
import type { SendOptions } from './deadline.js';

/** The events of a parent that lie in `Namespace`, as its child names them. */
export type Within<Events, Namespace extends string> = string extends keyof Events | Namespace
  ? AnyEvents
  : Namespace extends ''
    ? Events
    : { [Name in keyof Events as Name extends `${Namespace}.${infer Rest}` ? Rest : never]: Events[Name] };

type PayloadOf<Events, Name> = ArgsOf<Events, Name> extends [] ? undefined : ArgsOf<Events, Name>[0];

export type CommandHandler<Events, Name, This> = (
  this: This,
  payload: PayloadOf<Events, Name>,
  context: CommandContext,
) => ResultOf<Events, Name> | Awaited<ResultOf<Events, Name>> | PromiseLike<Awaited<ResultOf<Events, Name>>>;

export type SendArgs<Events, Name> =
  [] extends ArgsOf<Events, Name>
    ? [payload?: PayloadOf<Events, Name>, options?: SendOptions]
    : [payload: PayloadOf<Events, Name>, options?: SendOptions];
