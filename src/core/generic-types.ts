// What lets a wrapper that is generic in a name, or a class that is generic in its map, call an emitter.
//
// The compiler lets nothing be assigned to a conditional type that still depends on a type parameter. But it checks
// `Conditional[Key]` against the conditional's constraint, so the types here are conditionals that are then indexed.

/** `Type` while the map or the name is generic. Once both are known the condition is false, and it is `never`. */
export type WhileGeneric<Events, Name, Type> = ([keyof Events, Name] extends [never, never] ? [Type] : never)[0];

/** `Type` while `Subject`, which is no symbol, depends on a type parameter. Once it is known, this is `never`. */
export type WhileUnknown<Subject, Type> = ([Subject, symbol] extends [symbol, Subject] ? [Type] : never)[0];

/** `Type`, which has no say in the parameters of a handler while it is generic. */
export type OnceKnown<Type> = [Type] extends [infer Known extends object] ? Known : never;

/** Every function is one. Beside another signature, it keeps that from typing a handler's parameters. */
export type Silent = <Never extends never>(...args: Never) => unknown;

/** A generic map's signature has two overloads, in either order: the known part's, and the constraint's. */
type KnownPart<Signature, Name extends PropertyKey, Part extends 'args' | 'result'> = (Signature extends {
  (...args: infer Args): infer Result;
  (...args: infer OtherArgs): infer OtherResult;
}
  ? Record<Name, { args: Args & OtherArgs; result: unknown extends Result ? OtherResult : Result }[Part]>
  : never)[Name];

/** What the known part of a generic map says of `Name`. For a known map it is `never`, and costs nothing. */
export type Declared<Events, Name extends keyof Events, Part extends 'args' | 'result'> = ([keyof Events] extends [
  never,
]
  ? [KnownPart<Events[Name], Name, Part>]
  : never)[0];

/** `Events[Name]` for any text. Unlike `Events[Name & keyof Events]`, it doesn't visit every name. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- every interface extends this record, and none one of `unknown`
export type SignatureOf<Events, Name extends string> = Events extends Record<string, any> ? Events[Name] : never;
