import { type Codec, defineCodec } from "unimessage/adapter";
import { parseEvent } from "./event.js";
import { capabilities, refuse, render } from "./export.js";
import { importContent } from "./import.js";
import type { AcmeElement, AcmePart } from "./native.js";

export type { AcmeElement, AcmePart } from "./native.js";

/** Converts between Acme's payloads and universal messages. */
export const codec: Codec<readonly AcmeElement[], AcmePart> = defineCodec({
  platform: "acme-id",
  capabilities,
  parseEvent,
  import: importContent,
  refuse,
  render,
});
