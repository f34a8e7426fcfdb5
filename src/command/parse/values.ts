import type { MessageLike } from "../../message/segment.js";
import { UniMessage } from "../../message/unimessage.js";
import { isRecord } from "../define/compile-args.js";
import type { Token } from "../define/definition.js";
import type { ArgModel, CommandModel, NodeModel, OptionModel } from "../define/model.js";
import { convertLoosely } from "../forgive/loose-values.js";
import { recordOf, settle } from "./binder.js";
import { tokenOf } from "./context-values.js";
import { Cursor, inputSegments, remainder } from "./cursor.js";
import { emptyValue, type ParsedNode, setDefaults, setFlag, setOption } from "./node-value.js";
import type { Stop } from "./stop.js";

function convertPairs(arg: ArgModel, tokens: readonly Token[]): unknown {
  const pairs: [string, unknown][] = [];
  for (const token of tokens) {
    const equals = typeof token === "string" ? token.indexOf("=") : -1;
    if (typeof token !== "string" || equals < 1) return undefined;
    pairs.push([token.slice(0, equals), arg.type.convert(token.slice(equals + 1))]);
  }
  return pairs.some(([, value]) => value === undefined) ? undefined : recordOf(pairs);
}

function convertWord({ type }: ArgModel, token: Token, isLast: boolean): unknown {
  const value = type.convert(token);
  return value === undefined ? convertLoosely(type, token, isLast) : value;
}

function convertList(arg: ArgModel, tokens: readonly Token[]): unknown {
  if (tokens.length === 0 || tokens.length > arg.max) return undefined;
  if (arg.keyword) return convertPairs(arg, tokens);
  const values = tokens.map((token, at) => convertWord(arg, token, at === tokens.length - 1));
  return values.includes(undefined) ? undefined : values;
}

/** Converts an answer to a question about one argument. Gives `undefined` if it does not fit. */
export function convertAnswer(arg: ArgModel, answer: MessageLike): unknown {
  // Some clients make every answer a reply to the question.
  const segments = inputSegments(answer).filter(
    (one) => one.type !== "reply" || arg.type.kind === "reply",
  );
  const cursor = new Cursor(segments);
  if (!cursor.seek(arg.separators)) return undefined;
  if (arg.multi) return convertList(arg, cursor.readAll(arg.separators));
  const content = remainder(segments, cursor.here());
  if (arg.type.kind === "rest") return new UniMessage(content);
  const last = content.at(-1);
  return last && convertWord(arg, last.type === "text" ? last.text.trim() : last, true);
}

function convertValue(arg: ArgModel, given: unknown): unknown {
  if (given instanceof UniMessage) return convertAnswer(arg, given);
  const isPairs = arg.keyword && arg.multi && isRecord(given);
  const items = isPairs
    ? Object.entries(given).map(([key, value]) => `${key}=${tokenOf(value)}`)
    : given;
  const tokens = (Array.isArray(items) ? items : [items]).map(tokenOf);
  if (!tokens.every((token) => token !== undefined)) return undefined;
  if (arg.multi && Array.isArray(items)) return convertList(arg, tokens);
  if (arg.multi || arg.type.kind === "rest") return convertAnswer(arg, tokens);
  const [only] = tokens;
  return only !== undefined && tokens.length === 1 ? convertWord(arg, only, false) : undefined;
}

/** Reads values by path into a result, as `Reader` does with a message. */
export class ValueReader {
  private readonly values: ReadonlyMap<string, unknown>;
  private readonly unused: Set<string>;
  private stop: Stop | undefined;

  constructor(values: Readonly<Record<string, unknown>>) {
    const isGiven = (value: unknown): boolean =>
      value !== undefined && value !== null && !(Array.isArray(value) && value.length === 0);
    this.values = new Map(Object.entries(values).filter(([, value]) => isGiven(value)));
    this.unused = new Set(this.values.keys());
  }

  /** Fills the value, and gives the reason if it is not a match. */
  run(model: CommandModel, value: ParsedNode): Stop | undefined {
    this.readArgs(model.captures, value.args, [model]);
    this.readNode(model, value, [model]);
    const [token] = this.unused;
    if (!model.strict) {
      const extra = [...this.unused].map((path) => tokenOf(this.values.get(path)));
      value.args.$extra = extra.filter((one) => one !== undefined);
    } else if (token !== undefined) this.stop ??= { kind: "unexpected", nodes: [model], token };
    return this.stop;
  }

  private take(path: string): unknown {
    this.unused.delete(path);
    return this.values.get(path);
  }

  private readArgs(
    args: readonly ArgModel[],
    into: Record<string, unknown>,
    nodes: readonly NodeModel[],
    givenTo = (arg: ArgModel): unknown => this.take(arg.path),
  ): void {
    for (const arg of args) {
      const given = givenTo(arg);
      const value = given === undefined ? undefined : convertValue(arg, given);
      if (given !== undefined && value === undefined) {
        const shown =
          given instanceof UniMessage
            ? given.extractPlainText()
            : [given]
                .flat()
                .map(tokenOf)
                .filter((one) => typeof one === "string")
                .join(" ");
        this.stop ??= { kind: "invalid", nodes, arg, token: tokenOf(given) ?? shown };
      } else if (!settle(into, arg, value)) this.stop ??= { kind: "missing", nodes, arg };
    }
  }

  private readFlag(option: OptionModel, value: ParsedNode, nodes: readonly NodeModel[]): void {
    const given = this.take(option.path) ?? this.take(`${option.path}.value`);
    if (given === undefined || given === false || given === 0) return;
    // Flags can share a path, as --on and --off do, and then a name tells which one is meant.
    const isNamed = (one: OptionModel): boolean =>
      one.path === option.path && one.names.some((name) => name === given);
    if (!isNamed(option) && nodes.at(-1)?.options.some(isNamed)) return;
    const times = given === true || isNamed(option) ? 1 : given;
    if (typeof times === "number" && Number.isSafeInteger(times) && times > 0)
      setFlag(value, option, times);
    else this.stop ??= { kind: "unexpected", nodes, token: tokenOf(given) ?? option.path };
  }

  private readOption(option: OptionModel, value: ParsedNode, nodes: readonly NodeModel[]): void {
    const isAlone = !nodes
      .at(-1)
      ?.options.some((one) => one.dest === option.dest && !one.args.length);
    const isNamed = isAlone && this.values.get(option.path) === true;
    if (isAlone && typeof this.values.get(option.path) === "boolean") this.take(option.path);
    if (!isNamed && !option.args.some((arg) => this.values.has(arg.path))) return;
    const isColumn = (arg: ArgModel, given: unknown): given is unknown[] =>
      option.action === "append" && !arg.multi && Array.isArray(given);
    const lengths = option.args.map((arg) => {
      const given = this.values.get(arg.path);
      return isColumn(arg, given) ? given.length : 1;
    });
    for (let use = 0; use < Math.max(...lengths); use++) {
      const args: Record<string, unknown> = {};
      this.readArgs(option.args, args, nodes, (arg) => {
        const given = this.take(arg.path);
        if (isColumn(arg, given)) return given[use];
        return use === 0 ? given : undefined;
      });
      setOption(value, option, args);
    }
  }

  private readNode(node: NodeModel, value: ParsedNode, nodes: readonly NodeModel[]): void {
    this.readArgs(node.args, value.args, nodes);
    for (const option of node.options) {
      if (option.args.length === 0) this.readFlag(option, value, nodes);
      else this.readOption(option, value, nodes);
    }
    setDefaults(value, node);
    for (const sub of node.subcommands) {
      const isNamed = this.take(sub.path);
      if (!isNamed && ![...this.unused].some((path) => path.startsWith(`${sub.path}.`))) continue;
      const inner = emptyValue();
      value.subcommands[sub.dest] = inner;
      this.readNode(sub, inner, [...nodes, sub]);
    }
  }
}
