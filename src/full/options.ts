// The options of every kind of full link.

import type { AnyEvents, PatternOf } from '../core/event-map.js';
import { readBaseOptions, type BaseOptions, type BaseSettings } from '../link/options.js';
import { Validator, type Check } from './validate.js';

/**
 * The options that every kind of full link takes. To check the names in `outgoing` and `incoming` against your event map,
 * write `satisfies CommonLinkOptions<YourEvents>` after the options.
 */
export interface CommonLinkOptions<Events = AnyEvents> extends BaseOptions<Events> {
  /**
   * Checks the values that come in by this link: an event's first argument, or a command's payload. Each key is a name
   * or a pattern, and each entry is a schema or a function. Every entry whose key matches the name runs, and its result
   * replaces the value.
   */
  validate?: { readonly [Name in PatternOf<Events>]?: Check };
}

export interface Settings extends BaseSettings {
  validator: Validator | undefined;
}

/** Checks the options. The checks of `validate` get `peer` in their context. */
export function readOptions(options: CommonLinkOptions, peer?: unknown): Settings {
  const settings = readBaseOptions(options);
  const { validate } = options;
  return { ...settings, validator: validate === undefined ? undefined : new Validator(validate, peer) };
}
