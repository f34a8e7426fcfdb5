import { asFields, asString } from "../../src/adapter/index.js";
import { PlatformError } from "../../src/message/core.js";
import type { Call } from "./calls.js";

/** Where an implementation departs from the standard. */
export interface Implementation {
  readonly name: "NapCat" | "LLOneBot" | "Lagrange" | "go-cqhttp" | "the implementation";
  /** The segments that it leaves out, or shows wrongly, and still reports success. */
  readonly dropped?: RegExp;
  /** How deep forwards can nest. It leaves out what lies deeper. */
  readonly maxForwardDepth?: number;
  /** It leaves out a mention in a private chat. */
  readonly dropsPrivateMentions?: true;
  /** It leaves out a quote or a forwarded message whose id it does not know. */
  readonly dropsUnknownIds?: true;
  /** It takes whatever a URL answers for the picture, even an error page. */
  readonly ignoresHttpStatus?: true;
  /** `upload_group_file` and `upload_private_file` take only a path on its own disk. */
  readonly uploadsOnlyPaths?: true;
  /** The most base64 that one WebSocket frame can carry, in bytes of the file. */
  readonly maxInline?: number;
  /** The sound that it can convert. The default is any. */
  readonly voiceFormats?: readonly string[];
}

const IMPLEMENTATIONS: readonly Implementation[] = [
  // https://github.com/NapNeko/NapCatQQ/tree/af074793/packages/napcat-onebot: api/msg.ts, and
  // action/msg/SendMsg.ts. network/websocket-server.ts closes the socket for a frame over 50 MiB.
  {
    name: "NapCat",
    dropped: /^(?:xml|poke|location|miniapp|onlinefile|flashtransfer)$/,
    maxForwardDepth: 3,
    dropsPrivateMentions: true,
    dropsUnknownIds: true,
    maxInline: 36 * 1024 * 1024,
  },
  // https://github.com/LLOneBot/LuckyLilliaBot/blob/ab2b6aff/src/onebot11/transform/message/outgoing.ts
  {
    name: "LLOneBot",
    dropped: /^(?:xml|poke|location|share|markdown|keyboard|flash_file)$/,
    dropsPrivateMentions: true,
    dropsUnknownIds: true,
  },
  // https://github.com/LagrangeDev/Lagrange.Core/tree/e17fe356/Lagrange.OneBot: Message/Entity, and
  // Core/Operation. A `file` segment needs the id of an upload, and there is no `node` segment.
  {
    name: "Lagrange",
    dropped: /^(?:share|contact|shake|file)$/,
    maxForwardDepth: 1,
    ignoresHttpStatus: true,
    uploadsOnlyPaths: true,
    voiceFormats: ["silk", "amr", "wav", "ogg", "mp3"],
  },
  // https://github.com/Mrs4s/go-cqhttp/blob/a5923f1/coolq/api.go
  { name: "go-cqhttp", uploadsOnlyPaths: true },
];
const STANDARD: Implementation = { name: "the implementation" };

// In milliseconds. A minimal implementation never answers a question about itself.
const TIMEOUT = 2000;
const ASK_AGAIN = { answered: 600_000, unanswered: 60_000 };

/** Finds out which implementation a bot talks to. It asks again now and then, as one can be replaced. */
export class ImplementationLookup {
  readonly #call: Call;
  #known = STANDARD;
  #asking: Promise<void> | undefined;
  #expires = 0;

  constructor(call: Call) {
    this.#call = call;
  }

  async get(): Promise<Implementation> {
    if (Date.now() < this.#expires) return this.#known;
    this.#asking ??= this.#ask().finally(() => {
      this.#asking = undefined;
    });
    await this.#asking;
    return this.#known;
  }

  async #ask(): Promise<void> {
    try {
      const { app_name } = asFields(await this.#call("get_version_info", {}, TIMEOUT));
      const app = asString(app_name)?.toLowerCase() ?? "";
      this.#known =
        IMPLEMENTATIONS.find(({ name }) => app.startsWith(name.toLowerCase())) ?? STANDARD;
      this.#expires = Date.now() + ASK_AGAIN.answered;
    } catch (error) {
      // With no connection, the call that wanted to know has to wait as well.
      if (!(error instanceof PlatformError) || error.code === "not_sent") throw error;
      this.#expires = Date.now() + ASK_AGAIN.unanswered;
    }
  }
}
