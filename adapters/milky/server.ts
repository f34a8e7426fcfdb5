import { asFields, asString } from "../../src/adapter/index.js";
import type { Call } from "./calls.js";

/** Identifies the servers that need workarounds, from the response to `get_impl_info`. */
export interface Server {
  /**
   * - LLOneBot leaves out a segment that it cannot convert, and sends the rest:
   *   https://github.com/LLOneBot/LuckyLilliaBot/blob/ab2b6aff/src/milky/transform/message/outgoing.ts
   * - Lagrange returns HTTP 500 with no reason for that, as for every failure:
   *   https://github.com/LagrangeDev/Lagrange.Core/tree/58a4f99a/Lagrange.Milky
   */
  readonly name: "LLOneBot" | "Lagrange" | undefined;
  /** The Milky version, such as `1.2`. */
  readonly version: string;
}

/**
 * Returns a function that detects the server and never throws. Only a successful result is cached.
 */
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
