import type { LanguageDefinition } from "./definition.js";

// These types parse a pattern at compile time to collect its slot names. Each type is one state of
// the parser, and they must follow the same grammar as pattern.ts.

type Space = " " | "\n" | "\t" | "\r";

type AfterOne<Text> = Text extends `${infer _}${infer Rest}` ? Rest : "";

type Outside<Text, Names> = Text extends `${infer Char}${infer Rest}`
  ? Char extends "{"
    ? InName<Rest, "", Names>
    : Outside<Char extends "\\" ? AfterOne<Rest> : Rest, Names>
  : Names;

type InName<Text, Name extends string, Names> = Text extends `${infer Char}${infer Rest}`
  ? Char extends "," | "=" | "}"
    ? InSlot<Text, Names | Name>
    : InName<Rest, Char extends Space ? Name : `${Name}${Char}`, Names>
  : Names;

type InSlot<Text, Names, Listing = false> = Text extends `${infer Char}${infer Rest}`
  ? Char extends "}"
    ? Outside<Rest, Names>
    : [Char, Listing] extends ["/", false]
      ? InRegex<Rest, Names>
      : InSlot<Char extends "\\" ? AfterOne<Rest> : Rest, Names, Bracketed<Char, Listing>>
  : Names;

type InRegex<Text, Names, InClass = false> = Text extends `${infer Char}${infer Rest}`
  ? [Char, InClass] extends ["/", false]
    ? InSlot<Rest, Names>
    : InRegex<Char extends "\\" ? AfterOne<Rest> : Rest, Names, Bracketed<Char, InClass>>
  : Names;

type Bracketed<Char, Before> = Char extends "[" ? true : Char extends "]" ? false : Before;

/** If the slot names are known only at run time, any capture may be `undefined`. */
type Named<Names> = string extends Names
  ? { readonly [name: string]: string | undefined }
  : { readonly [Name in Names & string]: string };

/** What a definition captures: the text of each slot, under the slot's name. */
export type Captures<Definition extends LanguageDefinition> = Definition extends {
  readonly pattern: infer Pattern extends string;
}
  ? Pattern extends unknown
    ? Named<Record<never, never> extends Record<Pattern, 0> ? string : Outside<Pattern, never>>
    : never
  : Definition extends { readonly tokens: readonly { readonly name: infer Names }[] }
    ? Named<Definition["tokens"] extends readonly [] ? never : Names>
    : Named<keyof Definition & ("pattern" | "tokens") extends never ? never : string>;
