import { asFields } from "../../codec/fields.js";
import type { HttpRequest } from "../../driver/http/request.js";
import { UniMessageError } from "../../error.js";

const RAW_CALL = /^(GET|POST|PUT|PATCH|DELETE) (\/\S*)$/;

/**
 * Reads `bot.call("GET /users/@me", params)` for a REST API. The params are the query of a GET, and
 * else the JSON body. An action of another form is an error with `hint`.
 */
export function readRawCall(
  action: string,
  params: unknown,
  { platform, hint }: { readonly platform: string; readonly hint: string },
): { method: string; path: string; body: Pick<HttpRequest, "query" | "json"> } {
  const [, method, path] = RAW_CALL.exec(action) ?? [];
  if (!method || !path) {
    throw new UniMessageError("invalid", `${platform}: a raw call needs a method and a path.`, {
      hint,
    });
  }
  if (method !== "GET") return { method, path, body: { json: params } };
  const pairs = Object.entries(asFields(params)).map(([name, value]) => [name, value?.toString()]);
  return { method, path, body: { query: Object.fromEntries(pairs) } };
}
