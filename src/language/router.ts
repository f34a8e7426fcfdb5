import { UniMessageError } from "../error.js";
import type { MessageLike } from "../message/segment.js";
import { type Compiled, compile } from "./compile.js";
import type { LanguageDefinition } from "./definition.js";
import { Ranking } from "./ranking.js";
import type { Analyser, Sentence } from "./sentence.js";
import { textOf } from "./text.js";

/** Options for {@link LanguageRouter} and `language`. */
export interface LanguageOptions {
  /** Replaces the English analyser. */
  readonly analyser?: Analyser;
}

/** A rule that a {@link LanguageRouter} holds. */
export interface Route<Value> {
  readonly name: string;
  readonly definition: LanguageDefinition;
  /** A rule with more conditions has a higher rank and is tried earlier. */
  readonly rank: number;
  readonly value: Value;
}

/** The rule that matched best, with the sentence that it matched and its captures. */
export interface RouteMatch<Value> extends Route<Value> {
  readonly sentence: Sentence;
  /** The text of each named slot, as written. */
  readonly captures: Readonly<Record<string, string>>;
}

interface RouterEntry<Value> {
  readonly rule: Compiled;
  route: Route<Value>;
}

/**
 * Holds named language rules and picks the one that matches a text best. Use it to route text
 * without an `App`. In an app, use the `language` rule instead.
 *
 * @example
 * const router = new LanguageRouter<number>().add("restart", { pattern: "restart {target,NN}" }, 1);
 * const found = await router.route("please restart the cluster");
 * found?.captures.target; // "cluster"
 */
export class LanguageRouter<Value = unknown> {
  readonly #analyser: Analyser | undefined;
  readonly #entries = new Map<string, RouterEntry<Value>>();
  #ranking: Ranking<RouterEntry<Value>> | undefined;

  constructor({ analyser }: LanguageOptions = {}) {
    this.#analyser = analyser;
  }

  /**
   * Adds a rule, with a value that `route` returns when this rule matches best. An existing rule of
   * the same name is replaced.
   *
   * @throws A `UniMessageError` that lists every fault in the definition.
   *
   * @example
   * const router = new LanguageRouter<string>();
   * router.add("status", { type: "interrogative", pattern: "status" }, "All systems are up.");
   */
  add(name: string, definition: LanguageDefinition, value: Value): this {
    const rule = compile(definition);
    this.delete(name);
    this.#entries.set(name, { rule, route: { name, definition, rank: rule.rank, value } });
    return this;
  }

  /**
   * Returns the rule with this name, or `undefined` if there is none.
   *
   * @example
   * const router = new LanguageRouter<string>().add("greet", { pattern: "hello" }, "Hi!");
   * router.get("greet")?.value; // "Hi!"
   */
  get(name: string): Route<Value> | undefined {
    return this.#entries.get(name)?.route;
  }

  /**
   * Replaces the value of a rule, without changing the order in which rules are tried. Throws if
   * there is no rule with this name.
   *
   * @example
   * const router = new LanguageRouter<string>().add("greet", { pattern: "hello" }, "Hi!");
   * router.set("greet", "Good morning!");
   */
  set(name: string, value: Value): this {
    const entry = this.#entries.get(name);
    if (!entry) {
      throw new UniMessageError("invalid", `There is no language rule named "${name}".`, {
        hint: "Add it with add() first.",
      });
    }
    entry.route = { ...entry.route, value };
    return this;
  }

  /**
   * Deletes a rule. Returns `true` if the rule existed.
   *
   * @example
   * const router = new LanguageRouter<string>().add("greet", { pattern: "hello" }, "Hi!");
   * router.delete("greet"); // true
   */
  delete(name: string): boolean {
    this.#ranking = undefined;
    return this.#entries.delete(name);
  }

  /**
   * Finds the highest-ranked rule that matches the message. Resolves to `undefined` if none
   * matches, or if the text is empty or longer than 4,096 characters.
   *
   * @example
   * const router = new LanguageRouter<string>().add("greet", { pattern: "hello" }, "Hi!");
   * const found = await router.route("Hello there");
   * found?.value; // "Hi!"
   */
  async route(message: MessageLike): Promise<RouteMatch<Value> | undefined> {
    const text = textOf(message);
    if (text === undefined || this.#entries.size === 0) return undefined;
    this.#ranking ??= new Ranking([...this.#entries.values()]);
    const ranking = this.#ranking;
    const analysis = (this.#analyser ?? ranking.analyser).analyse(text);
    const winner = ranking.best(text, "then" in analysis ? await analysis : analysis);
    if (!winner) return undefined;
    const { name, definition, rank, value } = winner.entrant.route;
    return { name, definition, rank, value, sentence: winner.sentence, captures: winner.captures };
  }
}
