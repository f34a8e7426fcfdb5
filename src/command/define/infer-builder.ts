import type { ArgValue, OptionalName, ShapeOf, TypeValue } from "./infer.js";
import type { SpecArgs, SpecDefinition, SpecName } from "./infer-spec.js";

type Widened<T> = T extends boolean
  ? boolean
  : T extends number
    ? number
    : T extends string
      ? string
      : T;

/** The object form of `option(name, spec, preset)`. */
export type BuiltOption<Name, Spec, Preset> = {
  names: [Name];
  args: SpecArgs<Spec>;
} & (Preset extends undefined
  ? unknown
  : [SpecArgs<Spec>, Preset] extends [[], object]
    ? { action: { store: { -readonly [K in keyof Preset]: Widened<Preset[K]> } } }
    : { default: Widened<Preset> });

/** The object form of `subcommand(spec)`. */
export type BuiltSubcommand<Spec> = SpecDefinition<Spec>;

/** The result types of the command that a builder has defined so far. */
export type BuiltShape<Spec, Options, Subcommands> = ShapeOf<{
  name: SpecName<Spec>;
  args: SpecArgs<Spec>;
  options: Options[];
  subcommands: Subcommands[];
}>;

type NamedArg<P> = P extends { readonly name: string; readonly type: unknown }
  ? ArgValue<P> | ([OptionalName<P>] extends [never] ? never : undefined)
  : TypeValue<P>;

/** The values that a function command's parameter types give. */
export type ParameterValues<Types> = Types extends string
  ? ListValues<SpecArgs<Types>>
  : { -readonly [K in keyof Types]: NamedArg<Types[K]> };
type ListValues<Args> = {
  [K in keyof Args]:
    | ArgValue<Args[K]>
    | ([OptionalName<Args[K]>] extends [never] ? never : undefined);
};
