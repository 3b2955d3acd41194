// Calamity's message: its data, its replies and its JSON.

import { checkHandler, expected } from '../../core/checks.js';
import { MESSAGE, uniqueId, version } from './identity.js';

/** What a message carries unless you say more. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- Calamity's data is whatever was sent
export type AnyData = any;

/** Receives a message, or a reply to one. */
export type MessageHandler<Data = AnyData, This = AnyData> = (this: This, message: EventMessage<Data>) => unknown;

/** What `toJSON` gives and `fromJSON` takes. */
export interface MessageJSON<Data = AnyData> {
  /** The version that wrote it. */
  calamity: string;
  /** Where it was sent. */
  address: string | null;
  /** What it carries. */
  data: Data;
  /** Whether it is an error reply. */
  status: 'ok' | 'error';
  /** The error of such a reply. */
  error: unknown;
  /** Answers the sender, if it has a replier. */
  reply?: (data?: unknown, replier?: MessageHandler) => unknown;
}

export const isMessage = (value: unknown): value is EventMessage => !!(value as EventMessage | undefined)?.[MESSAGE];

const detailsOf = (error: Error): object => ({
  message: error.message,
  name: error.name,
  stack: error.stack,
  string: String(error),
});

/** Data may inherit a value from its own class, but not from the language's built-in prototypes. */
function valueAt(holder: AnyData, key: string): unknown {
  if (holder == null) return undefined;
  const isBuiltIn = key in Object.prototype && !Object.prototype.hasOwnProperty.call(holder, key);
  return isBuiltIn ? undefined : holder[key];
}

/** An event or a command, with the means to answer it. */
export class EventMessage<Data = AnyData> {
  /** Unique to this message. */
  readonly id: string = uniqueId();
  /** Where it was sent; `null` on a reply. */
  address: string | null;
  /** What it was sent with, or `{}`. */
  data: Data;
  /** `'error'` on a reply made by `replyError`. */
  status: 'ok' | 'error' = 'ok';
  /** The very value that `replyError` was given. */
  error: AnyData = null;
  /** @internal */
  [MESSAGE]: { replier?: MessageHandler | null; buses: string[] };

  constructor(address: string | null, data?: Data | null, replier?: MessageHandler | null) {
    if (replier !== undefined && typeof replier !== 'function') throw new TypeError('Reply must be a function');
    this.address = address;
    this.data = data ?? ({} as Data);
    this[MESSAGE] = { replier, buses: [] };
  }

  /** The message that `toJSON` described. */
  static fromJSON<Data = AnyData>(json: MessageJSON<Data>): EventMessage<Data> {
    if (Object(json) !== json) throw new TypeError('JSON must be an object');
    if (json.calamity == null) throw new TypeError(`Serialized JSON is not for calamity: ${JSON.stringify(json)}`);
    const message = new EventMessage(json.address, json.data, json.reply);
    message.status = json.status ?? 'ok';
    if (json.error !== undefined) message.error = json.error;
    return message;
  }

  /** Answers the sender, as often as you like. Without a replier it does nothing. */
  reply(data?: unknown, replier?: MessageHandler): this {
    const sender = this[MESSAGE].replier;
    sender?.(isMessage(data) ? data : new EventMessage(null, data, replier));
    return this;
  }

  /** Answers the sender with an error. The second argument is a replier or the reply's data. */
  replyError(error: unknown, replierOrData?: MessageHandler | object | null): this {
    const isReplier = typeof replierOrData === 'function';
    const data = isReplier ? undefined : replierOrData;
    const message = new EventMessage(
      null,
      error instanceof Error ? { ...data, ...detailsOf(error) } : data,
      isReplier ? (replierOrData as MessageHandler) : undefined,
    );
    message.status = 'error';
    message.error = error;
    return this.reply(message);
  }

  /**
   * Passes a failure in `other` on to the sender, or else runs `handler(other)` and passes on what
   * that throws. Without a replier, either is thrown.
   */
  catch(handler: () => unknown): void;
  catch(other: unknown, handler: (other: AnyData) => unknown): void;
  catch(other: unknown, handler?: (other: unknown) => unknown): void {
    if (handler == null) [other, handler] = [undefined, other as () => unknown];
    checkHandler(handler, 'catch');
    const { replier } = this[MESSAGE];
    if (isMessage(other) && other.isError()) {
      if (!replier) throw other.error;
      this.reply(other);
      return;
    }
    try {
      if (other != null && !isMessage(other)) throw other;
      handler(other);
    } catch (error) {
      if (!replier) throw error;
      this.replyError(error);
    }
  }

  /** Whether `status` is `'ok'`. */
  isSuccess(): boolean {
    return this.status === 'ok';
  }

  /** Whether `status` is `'error'`. */
  isError(): boolean {
    return this.status === 'error';
  }

  /** The value at a dotted path in `data`, else `fallback`. */
  getOptional<Value = AnyData>(path: string, fallback?: Value): Value {
    if (typeof path !== 'string') throw expected('the path to be a string', path);
    const [first, ...rest] = path.split('.');
    let value = valueAt(this.data, first);
    // Below the first level, Calamity looks only into objects and counts null as missing.
    for (const key of rest) value = Object(value) === value ? (valueAt(value, key) ?? undefined) : undefined;
    return (value === undefined ? fallback : value) as Value;
  }

  /** The value at a dotted path in `data`; throws if there is none. */
  getRequired<Value = AnyData>(path: string): Value {
    const value = this.getOptional<Value>(path);
    if (value === undefined) throw new Error(`Variable "${path}" not found on message with address "${this.address}"`);
    return value;
  }

  /** `getRequired`, as Calamity's manual spells it. */
  getRequried<Value = AnyData>(path: string): Value {
    return this.getRequired(path);
  }

  /** Marks the message as delivered by `bus`. */
  addBus(bus: { id: string }): this {
    if (!this.sawBus(bus)) this[MESSAGE].buses.push(bus.id);
    return this;
  }

  /** Whether `bus` has delivered this message. */
  sawBus(bus: { id: string }): boolean {
    return this[MESSAGE].buses.includes(bus.id);
  }

  /** The message as plain data, with a `reply` function if it has a replier. */
  toJSON(): MessageJSON<Data> {
    const { address, data, status, error } = this;
    const json: MessageJSON<Data> = { calamity: version, address, data, status, error };
    // JSON.stringify would make `{}` of an Error.
    if (error instanceof Error) json.error = { ...error, ...detailsOf(error) };
    if (this[MESSAGE].replier) json.reply = this.reply.bind(this);
    return json;
  }
}
