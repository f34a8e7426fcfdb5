import { asFields, asString } from "../../src/adapter/index.js";
import type { Call } from "./calls.js";

/** The servers that need care, by what `get_impl_info` says. */
export interface Server {
  /**
   * - LLOneBot leaves out a segment that it cannot convert, and sends the rest:
   *   https://github.com/LLOneBot/LuckyLilliaBot/blob/ab2b6aff/src/milky/transform/message/outgoing.ts
   * - Lagrange answers that, like every failure, with a bare HTTP 500:
   *   https://github.com/LagrangeDev/Lagrange.Core/tree/58a4f99a/Lagrange.Milky
   */
  readonly name: "LLOneBot" | "Lagrange" | undefined;
  /** The Milky version, such as `1.2`. */
  readonly version: string;
}

/** Gives a function that tells which server it is. Only an answer is kept, and it never fails. */
export function serverLookup(call: Call): () => Promise<Server> {
  let known: Server | undefined;
  return async () => {
    if (known) return known;
    const info = await call("get_impl_info").catch(() => undefined);
    const { impl_name, milky_version } = asFields(info);
    const given = asString(impl_name) ?? "";
    const other = given.startsWith("Lagrange") ? "Lagrange" : undefined;
    const name = /^LL(?:One)?Bot$/.test(given) ? "LLOneBot" : other;
    const server: Server = { name, version: asString(milky_version) ?? "" };
    if (info !== undefined) known = server;
    return server;
  };
}
