import type { ExportOptions, Media, OutgoingMedia } from "../../message/core.js";
import type { Chat } from "../event.js";
import type { Draft, ExportRules } from "./export-rules.js";
import type { MediaHolder } from "./media.js";
import type { Mask } from "./stand-in.js";

/** Export options, with what only a running bot knows. */
export interface DegradeOptions extends ExportOptions {
  readonly holder?: MediaHolder;
  /** Asked after the codec's own `refuse`. */
  readonly refuse?: ExportRules["refuse"];
  /** Asked after the codec's own `refuseStyle`. */
  readonly refuseStyle?: ExportRules["refuseStyle"];
  /** How many choices earlier parts of the message have listed. The numbers go on from there. */
  readonly listed?: number | undefined;
  /** Each attachment gets a message of its own, as an edit of an album needs. */
  readonly ungrouped?: boolean;
  /** Text is cut to the length of a caption, as an edit of an attachment's words needs. */
  readonly asCaption?: boolean;
  /** Keeps the app's secrets out of stand-ins. */
  readonly mask?: Mask;
  /** Gives a medium with the facts of the local file that it names. */
  readonly inspect?: (media: Media) => Media;
  /** Hears each medium that becomes the default note, with the address that the note shows. */
  readonly onNote?: (media: OutgoingMedia, url: string | undefined) => void;
  /** Where the message goes. */
  readonly chat?: Chat | undefined;
  /** Hears each draft, and the count of parts so far with its own. The playground draws them. */
  readonly onDraft?: (draft: Draft, parts: number) => void;
}
