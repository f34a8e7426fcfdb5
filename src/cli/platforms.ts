import { readdirSync } from "node:fs";
import type { Codec } from "../codec/codec.js";

/** The build has the same folder layout as the source, so this path works in both. */
const ADAPTERS = new URL("../../adapters/", import.meta.url);

/** The ids of the platforms in this package, sorted. */
export function platformIds(): string[] {
  return readdirSync(ADAPTERS, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map((entry) => entry.name)
    .sort();
}

/** Loads the codec of one of {@link platformIds}, and no other. */
export async function loadCodec(id: string): Promise<Codec> {
  const loaded: { codec: Codec } = await import(new URL(`${id}/codec.js`, ADAPTERS).href);
  return loaded.codec;
}
