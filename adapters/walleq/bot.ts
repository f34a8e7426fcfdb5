import type { RefusedContent, SendContext, Target } from "../../src/adapter/index.js";
import {
  type Media,
  type OutgoingMedia,
  type PlatformError,
  UniMessageError,
} from "../../src/message/core.js";
import { OneBot12Api } from "../onebot12/bot.js";
import { type FileGetter, getAsData, getAsUrl, uploadWhole } from "../onebot12/files.js";
import { PLATFORM } from "./native.js";

/** https://github.com/onebot-walle/walle-q/blob/4db42ce/src/parse/msg.rs */
const REFUSED = new Map<number | undefined, RefusedContent>([
  [32005, "mediaSource"],
  [34001, "media"],
  [35001, "reply"],
  [61005, "media"],
]);

function unsupported(what: string, hint?: string): UniMessageError {
  return new UniMessageError("unsupported", `${PLATFORM}: ${what}.`, { hint });
}

/** One QQ account behind Walle-Q. */
export class WalleQApi extends OneBot12Api {
  protected override readonly platform = PLATFORM;

  check({ kind }: Target): void {
    if (kind === "channel") throw unsupported("there are no channels", 'Use the kind "group".');
  }

  override refusedContent(error: PlatformError): readonly RefusedContent[] | undefined {
    const content = REFUSED.get(error.status);
    return content ? [content] : super.refusedContent(error);
  }

  /** Walle-Q returns empty fragments, so `get_file_fragmented` is never used. */
  protected override getters({ type }: Media): readonly FileGetter[] {
    if (type === "image") return [getAsUrl, getAsData];
    throw unsupported("only images can be downloaded");
  }

  protected override async upload(media: OutgoingMedia, context: SendContext): Promise<string> {
    // An upload in fragments is always stored as an image.
    return media.type === "voice"
      ? uploadWhole(this.call, await context.open(media), { file_type: "voice" })
      : super.upload(media, context);
  }
}
