import type { NamedTypes } from "./definition.js";

// These types parse the string form into the object form at compile time. `spec.ts` does the same
// at run time.

type Trim<T> = T extends ` ${infer Rest}`
  ? Trim<Rest>
  : T extends `${infer Rest} `
    ? Trim<Rest>
    : T;
type WithoutHelp<Spec> = Spec extends `${infer Body} #${string}` ? Body : Spec;

type Member<Name> = Name extends `'${infer Word}'` | `"${infer Word}"`
  ? { oneOf: [Word] }
  : Uncapitalize<Name & string> extends keyof NamedTypes
    ? Uncapitalize<Name & string>
    : { oneOf: [{ error: `There is no argument type "${Name & string}".` }] };
type Members<Names> = Names extends `${infer First}|${infer Rest}`
  ? Member<Trim<First>> | Members<Rest>
  : Member<Trim<Names>>;
type Typed<Body> = Body extends `...${infer Name}`
  ? { name: Name; type: "rest" }
  : Body extends `${infer Name}:${infer Type}`
    ? { name: Trim<Name>; type: Members<Type> }
    : { name: Body };
type Repeated<Body> = Body extends `${infer Single}+`
  ? Typed<Single> & { multi: "+" }
  : Body extends `${infer Single}*`
    ? Typed<Single> & { multi: "*" }
    : Typed<Body>;
// A default in a string is converted by the argument's type, so it adds nothing to that type.
type Arg<Body, Optional> = Body extends `${infer Left}=${string}`
  ? Repeated<Trim<Left>> & { default: ConvertedDefault }
  : Repeated<Trim<Body>> & { optional: Optional };

/** Stands for a default that has the argument's own type. */
export interface ConvertedDefault {
  readonly converted: "default";
}

/** The arguments in a string such as `"<a:int> [b]"`, in order. */
export type SpecArgs<Spec, Found extends unknown[] = []> =
  WithoutHelp<Spec> extends `${infer Before}<${infer Body}>${infer Rest}`
    ? SpecArgs<Rest, [...Found, ...Optionals<Before>, Arg<Body, false>]>
    : [...Found, ...Optionals<WithoutHelp<Spec>>];
type Optionals<Spec> = Spec extends `${string}[${infer Body}]${infer Rest}`
  ? [Arg<Body, true>, ...Optionals<Rest>]
  : [];

/** What comes before the arguments and the help text. */
export type SpecName<Spec> = Spec extends `${infer Name}${"<" | "[" | " #"}${string}`
  ? SpecName<Name>
  : Trim<Spec>;

/** The object form of a string. */
export interface SpecDefinition<Spec> {
  readonly name: SpecName<Spec>;
  readonly args: SpecArgs<Spec>;
}

/** The arguments that a name such as `roll{n:int}` captures. */
export type Captures<Name> = Name extends `${string}{${infer Body}}${infer Rest}`
  ?
      | (Body extends `${string}:${string}` ? Typed<Body> : { name: Body; type: "string" })
      | Captures<Rest>
  : never;
