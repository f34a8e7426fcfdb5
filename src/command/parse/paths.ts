import { childPath, isRecord } from "../define/compile-args.js";
import type { ArgModel, CommandModel, NodeModel, OptionModel } from "../define/model.js";
import { ownValue, type ParsedNode } from "./node-value.js";

/** A location in a result that a path can refer to. */
interface PathEnd {
  readonly read: (root: ParsedNode) => unknown;
  readonly arg?: ArgModel | undefined;
}

type NodeAt = (root: ParsedNode) => ParsedNode | undefined;

/**
 * Resolves the paths of one command. If a path refers to several locations, the first with a value
 * is used.
 */
export class Paths {
  private readonly places = new Map<string, PathEnd[]>();
  /** The arguments by bare name, outermost first. */
  private readonly bare: (readonly [string, PathEnd])[] = [];
  private readonly gathered = new Set<ArgModel>();

  constructor(model: CommandModel) {
    const extra = model.strict ? [] : ["$extra"];
    for (const name of extra)
      this.addArg([""], name, { read: (root) => ownValue(root.args, name) });
    this.addNode(model, [...model.captures, ...model.args], [""], (root) => root);
    // A bare name tries the main arguments, then nested ones from the innermost, then the rest.
    for (const [name, place] of this.bare) {
      const known = this.places.get(name) ?? [];
      if (known.includes(place)) continue;
      const after = known[0]?.arg?.path === name ? 1 : 0;
      this.places.set(name, known.toSpliced(after, 0, place));
    }
  }

  private add(parents: readonly string[], name: string, place: PathEnd): string[] {
    const paths = parents.map((parent) => childPath(parent, name));
    for (const path of paths) this.places.set(path, [...(this.places.get(path) ?? []), place]);
    return paths;
  }

  private addArg(parents: readonly string[], name: string, place: PathEnd): void {
    this.add(parents, name, place);
    this.bare.push([name, place]);
  }

  private addNode(
    node: NodeModel,
    args: readonly ArgModel[],
    paths: readonly string[],
    at: NodeAt,
  ): void {
    for (const arg of args) {
      this.addArg(paths, arg.name, {
        arg,
        read: (root) => ownValue(at(root)?.args ?? {}, arg.name),
      });
    }
    const within = (group: string): string[] => [
      ...paths,
      ...paths.map((path) => childPath(path, group)),
    ];
    for (const option of node.options) this.addOption(option, within("options"), at);
    for (const sub of node.subcommands) {
      const read: NodeAt = (root) => ownValue(at(root)?.subcommands ?? {}, sub.dest);
      // In nested subcommands, `subcommands.` is added only if an option has the same name.
      // Otherwise the number of paths would double at each level.
      const isQualified = node.path === "" || node.options.some(({ dest }) => dest === sub.dest);
      const parents = isQualified ? within("subcommands") : paths;
      this.addNode(sub, sub.args, this.add(parents, sub.dest, { read }), read);
    }
  }

  private addOption(option: OptionModel, parents: readonly string[], at: NodeAt): void {
    const read = (root: ParsedNode): unknown => ownValue(at(root)?.options ?? {}, option.dest);
    const paths = this.add(parents, option.dest, { read });
    const member = (key: string, arg?: ArgModel): void => {
      const readMember = (root: ParsedNode): unknown => {
        const value = read(root);
        return isRecord(value) ? ownValue(value, key) : undefined;
      };
      this.addArg(paths, key, { arg, read: readMember });
    };
    for (const arg of option.args) member(arg.name, arg);
    if (option.action === "append") for (const arg of option.args) this.gathered.add(arg);
    if (isRecord(option.stored)) for (const key of Object.keys(option.stored)) member(key);
    if (option.args.length === 0) this.add(paths, "value", { read });
  }

  has(path: string): boolean {
    return this.places.has(path);
  }

  /** The argument that a path leads to. */
  arg(path: string): ArgModel | undefined {
    return this.places.get(path)?.find((place) => place.arg)?.arg;
  }

  /** Tells whether an argument's values are gathered into a list by its option. */
  isGathered(arg: ArgModel): boolean {
    return this.gathered.has(arg);
  }

  /** The value at a path, or `undefined` if it is absent. */
  read(root: ParsedNode, path: string): unknown {
    for (const place of this.places.get(path) ?? []) {
      const value = place.read(root);
      if (value !== undefined) return value;
    }
    return undefined;
  }

  /** Every argument that is present, by its bare name. */
  flatten(root: ParsedNode): Record<string, unknown> {
    const entries = this.bare.map(([name, place]) => [name, place.read(root)]);
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  }
}
