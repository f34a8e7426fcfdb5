import {
  type BotApi,
  clip,
  describeSegment,
  RecentMap,
  type Target,
} from "../../src/adapter/index.js";
import { type Emoji, UniMessageError } from "../../src/message/core.js";
import type { ConsoleMessage, ConsolePart } from "./native.js";
import { inert, paint, tint } from "./paint.js";
import type { Screen } from "./screen.js";

const EXCERPT = { size: 60, unit: "codePoint" } as const;

/** The bot of the console adapter. All messages go to the same screen, whatever their target. */
export class ConsoleApi implements BotApi<ConsolePart> {
  readonly id = "console:bot";
  readonly name: string;
  readonly #screen: Screen;
  readonly #color: boolean;
  readonly #excerpts = new RecentMap<string, string>(1000);
  /**
   * A prefix that makes ids unique across runs. With a `stateDir`, a reused id counts as a
   * duplicate.
   */
  readonly #run = Date.now().toString(36);
  #count = 0;

  constructor(name: string, screen: Screen, color: boolean) {
    this.name = name;
    this.#screen = screen;
    this.#color = color;
  }

  /** Assigns an id to a message, and stores an excerpt to show in replies and reactions. */
  register(text: string, id = `${this.#run}-${++this.#count}`): string {
    this.#excerpts.set(id, inert(clip(text.replace(/\s+/g, " ").trim(), EXCERPT)));
    return id;
  }

  async call(action: string): Promise<never> {
    throw new UniMessageError(
      "unsupported",
      `console: there is no raw API to call "${action}" on.`,
    );
  }

  async send(_target: Target, { params }: ConsolePart): Promise<string> {
    const id = this.register(params.text);
    this.#screen.print(id, this.#show(params));
    return id;
  }

  async edit(_target: Target, id: string, { params }: ConsolePart): Promise<void> {
    this.#screen.replace(this.register(params.text, id), this.#show(params));
  }

  async recall(_target: Target, id: string): Promise<void> {
    if (!this.#screen.erase(id)) this.#note(`recalled: ${this.#excerpt(id)}`);
  }

  async react(_target: Target, id: string, emoji: string | Emoji, add: boolean): Promise<void> {
    const shown = inert(typeof emoji === "string" ? emoji : describeSegment(emoji));
    this.#note(`${add ? `reacted ${shown} to` : `took ${shown} off`}: ${this.#excerpt(id)}`);
  }

  #show(message: ConsoleMessage): string {
    const { replyTo } = message;
    const quote = replyTo === undefined ? "" : `${this.#faint(`│ ${this.#excerpt(replyTo)}`)}\n`;
    return quote + paint(message, this.#color);
  }

  #excerpt(id: string): string {
    return this.#excerpts.get(id) ?? `message ${inert(id)}`;
  }

  #note(text: string): void {
    this.#screen.print(this.register(text), this.#faint(`(${text})`));
  }

  #faint(text: string): string {
    return tint(text, this.#color ? ["2"] : []);
  }
}
