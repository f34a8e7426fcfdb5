import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { SegmentToken } from "../../message/segment.js";
import type { CommandDefinition, CustomType, NamedTypes, Token } from "./definition.js";
import type { Captures, ConvertedDefault, SpecDefinition } from "./infer-spec.js";

/**
 * The types of a command's results, as inferred from its definition. You rarely write one: use
 * {@link ShapeOf}.
 */
export interface CommandShape {
  readonly args: object;
  readonly options: object;
  readonly subcommands: object;
  /** Every argument at any depth, by its bare name. */
  readonly all: object;
  /** The value at each path. */
  readonly paths: object;
  /** The value at each path that leads to an argument. */
  readonly argPaths: object;
}

type Unknowns = Readonly<Record<string, unknown>>;

/** The shape of a command whose definition the compiler does not know. */
export interface LooseShape extends CommandShape {
  readonly args: Unknowns;
  readonly options: Unknowns;
  readonly subcommands: Unknowns;
  readonly all: Unknowns;
  readonly paths: Unknowns;
  readonly argPaths: Unknowns;
}

/** The paths that `find` and `query` take. */
export type CommandPath<S extends CommandShape> = keyof S["paths"] & string;

/** The paths that lead to an argument. */
export type ArgPath<S extends CommandShape> = keyof S["argPaths"] & string;

/** The value at a path, when it is present. */
export type PathValue<S extends CommandShape, Path> = S["paths"][Path & keyof S["paths"]];

/** Shows an intersection as one object. */
type Flat<T> = { [K in keyof T]: T[K] } & {};
type Items<D, Key extends string> = D extends { readonly [K in Key]: readonly (infer Item)[] }
  ? Item
  : never;

/** The value that an argument type gives. */
export type TypeValue<T> = T extends keyof NamedTypes
  ? NamedTypes[T]
  : T extends readonly (infer Member)[]
    ? TypeValue<Member>
    : T extends { readonly "~standard": { readonly types?: infer Types } }
      ? NonNullable<Types> extends StandardSchemaV1.Types<unknown, infer Output>
        ? Exclude<Output, undefined>
        : unknown
      : T extends { readonly oneOf: readonly (infer Choice)[] }
        ? Choice
        : T extends RegExp
          ? string
          : T extends SegmentToken<infer Kind>
            ? Kind
            : T extends CustomType<infer Value>
              ? Exclude<Value, undefined>
              : T extends { readonly map: infer Table }
                ? Table[keyof Table]
                : unknown;

type One<A> = A extends { readonly type: infer T } ? TypeValue<T> : Token;
type Given<A> = A extends { readonly multi: string | number }
  ? A extends { readonly keyword: true }
    ? Record<string, One<A>>
    : One<A>[]
  : One<A>;
type OrDefault<Value, Default> = Default extends Readonly<Value> | ConvertedDefault
  ? Value
  : Value | Default;

/** The value of an argument, when it is present. */
export type ArgValue<A> = A extends { readonly default: infer Default }
  ? OrDefault<Given<A>, Default>
  : Given<A>;

/** The names of the arguments that may be absent in a successful match. */
export type OptionalName<A> = A extends { readonly default: unknown } | { readonly multi: "*" }
  ? never
  : A extends { readonly optional: infer Flag; readonly name: infer Name extends string }
    ? true extends Flag
      ? Name
      : never
    : never;
type NameOf<A> = A extends { readonly name: infer Name extends string } ? Name : never;
type Listed<Value> = Value extends unknown[] ? Value : never;
type Gathered<A, Append> = Append extends true
  ? A extends { readonly multi: string | number }
    ? Listed<ArgValue<A>>
    : ArgValue<A>[]
  : ArgValue<A>;
type ArgRecord<A, Append = false> = Flat<
  { [X in A as Exclude<NameOf<X>, OptionalName<X>>]: Gathered<X, Append> } & {
    [X in A as OptionalName<X>]?: Gathered<X, Append>;
  }
>;

type Undashed<Name> = Name extends `-${infer Rest}` ? Undashed<Rest> : Name;
type IsLonger<A, B> = A extends `${infer _}${infer RestA}`
  ? B extends `${infer _}${infer RestB}`
    ? IsLonger<RestA, RestB>
    : true
  : false;
type Longest<Names, Best = ""> = Names extends readonly [infer First, ...infer Rest]
  ? Longest<Rest, IsLonger<Undashed<First>, Best> extends true ? Undashed<First> : Best>
  : Names extends readonly []
    ? Best
    : string;
type Dest<X> = (X extends { readonly dest: infer Name }
  ? Name
  : X extends { readonly names: infer Names }
    ? Longest<Names>
    : Undashed<NameOf<X>>) &
  string;

type Appends<O> = O extends { readonly action: "append" } ? true : false;
type FlagValue<O> = O extends { readonly action: "count" }
  ? number
  : O extends { readonly action: { readonly store: infer Stored } }
    ? Stored
    : true;
type OptionValue<O> = O extends unknown
  ? [Items<O, "args">] extends [never]
    ? FlagValue<O> | (O extends { readonly default: infer Default } ? Default : never)
    : ArgRecord<Items<O, "args">, Appends<O>>
  : never;
type Needed<A> = A extends
  | { readonly default: unknown }
  | { readonly optional: true }
  | { readonly multi: "*" }
  ? never
  : A;
type AlwaysThere<O> = O extends { readonly default: unknown }
  ? Dest<O>
  : [Extract<Items<O, "args">, { readonly default: unknown }>] extends [never]
    ? never
    : [Needed<Items<O, "args">>] extends [never]
      ? Dest<O>
      : never;
type OptionRecord<O, Always = AlwaysThere<O>> = Flat<
  { [X in O as Extract<Dest<X>, Always>]: OptionValue<X> } & {
    [X in O as Exclude<Dest<X>, Always>]?: OptionValue<X>;
  }
>;
type SubcommandRecord<Sub> = { [X in Sub as Dest<X>]?: NodeValue<X> };

/** What a subcommand that was entered holds. */
interface NodeValue<D> {
  readonly args: ArgRecord<Items<D, "args">>;
  readonly options: OptionRecord<Items<D, "options">>;
  readonly subcommands: SubcommandRecord<Items<D, "subcommands">>;
}

// Paths are collected as a union of entries, and converted to a record once. `bare` is an
// argument's name without its path.
interface Entry<Path extends string = string, Value = unknown, Bare extends string = string> {
  path: Path;
  value: Value;
  bare: Bare;
}
type ArgEntries<A, At extends string, Append = false> = A extends unknown
  ? Entry<`${At}${NameOf<A>}`, Gathered<A, Append>, NameOf<A>>
  : never;
type StoredEntries<Value, At extends string> = Value extends Unknowns
  ? { [K in keyof Value & string]: Entry<`${At}.${K}`, Value[K], K> }[keyof Value & string]
  : never;
type OptionEntries<O, At extends string> = O extends unknown
  ? OptionEntriesAt<O, `${At}${Dest<O>}` | `${At}options.${Dest<O>}`>
  : never;
type OptionEntriesAt<O, Path extends string> =
  | Entry<Path, OptionValue<O>, never>
  | ([Items<O, "args">] extends [never]
      ? Entry<`${Path}.value`, OptionValue<O>, never> | StoredEntries<FlagValue<O>, Path>
      : ArgEntries<Items<O, "args">, `${Path}.`, Appends<O>>);
type SubcommandEntries<Sub, At extends string> = Sub extends unknown
  ? SubcommandEntriesAt<
      Sub,
      `${At}${Dest<Sub>}` | (At extends "" ? `subcommands.${Dest<Sub>}` : never)
    >
  : never;
type SubcommandEntriesAt<Sub, Path extends string> =
  string extends NameOf<Sub>
    ? Entry
    : Entry<Path, NodeValue<Sub>, never> | Entries<Sub, Items<Sub, "args">, `${Path}.`>;
type Entries<D, Args, At extends string> =
  | ArgEntries<Args, At>
  | OptionEntries<Items<D, "options">, At>
  | SubcommandEntries<Items<D, "subcommands">, At>;
type MainArgs<D> =
  | Items<D, "args">
  | Captures<NameOf<D>>
  | (D extends { readonly strict: false } ? { name: "$extra"; multi: "*" } : never);
type AllEntries<D> = Extract<Entries<D, MainArgs<D>, "">, Entry>;
type ArgsOnly<E extends Entry> = E extends { bare: never } ? never : E;

/** The shape of an object definition. Its members are worked out only when they are used. */
export interface DefinitionShape<D> extends CommandShape {
  readonly args: ArgRecord<MainArgs<D>>;
  readonly options: OptionRecord<Items<D, "options">>;
  readonly subcommands: SubcommandRecord<Items<D, "subcommands">>;
  readonly all: { [E in AllEntries<D> as E["bare"]]?: E["value"] };
  readonly paths: { [E in AllEntries<D> as E["path"] | E["bare"]]: E["value"] };
  readonly argPaths: { [E in ArgsOnly<AllEntries<D>> as E["path"] | E["bare"]]: E["value"] };
}

/** The shape of a definition in the object form or the string form. */
export type ShapeOf<D> = D extends string
  ? string extends D
    ? LooseShape
    : DefinitionShape<SpecDefinition<D>>
  : CommandDefinition extends D
    ? LooseShape
    : string extends NameOf<Items<D, "args">> | Dest<Items<D, "options"> | Items<D, "subcommands">>
      ? LooseShape
      : DefinitionShape<D>;
