import type { Part } from "../../src/message/core.js";

/** The platform's id. */
export const PLATFORM = "qq";

/** Media that came with a message. */
export interface QQAttachment {
  /** It may lack its scheme. */
  readonly url: string;
  /** A media type, or `voice` or `file`. */
  readonly content_type?: string;
  readonly filename?: string;
  readonly size?: number;
  readonly width?: number;
  readonly height?: number;
  /** A voice message as WAV. */
  readonly voice_wav_url?: string;
  /** QQ's transcript of a voice message. */
  readonly asr_refer_text?: string;
}

/** The content fields in the `d` of a group or one-to-one message event. */
export interface QQMessage {
  readonly content?: string;
  readonly attachments?: readonly QQAttachment[];
  readonly mentions?: readonly {
    readonly scope?: "single" | "all";
    readonly id?: string;
    readonly member_openid?: string;
    readonly username?: string;
    readonly is_you?: boolean;
  }[];
  /** `ext` holds `key=value` strings, among them `msg_idx` and `ref_msg_idx`. */
  readonly message_scene?: { readonly ext?: readonly string[] };
  /** Text (0), a card (3), several messages side by side (101), a chat record (102) or a quote (103). */
  readonly message_type?: number;
  /** A shared card. Its `fields` may have a `title`, a `desc` and a `jump_url`. */
  readonly ark_data?: {
    readonly ark_type?: string;
    readonly prompt?: string;
    readonly fields?: Readonly<Record<string, unknown>>;
  };
  /** The quoted message, or those of a record. */
  readonly msg_elements?: readonly (QQMessage & { readonly msg_idx?: string })[];
}

/** One of QQ's built-in emoji (faces). */
export interface QQFace {
  readonly faceType: string;
  readonly faceId: string;
  /** JSON in Base64, with the name as `text`. */
  readonly ext: string;
}

/** A card that fills one of QQ's templates. */
export interface QQArk {
  readonly template_id: number;
  readonly kv: readonly unknown[];
}

/** Markdown as text, or as the values for an approved template. */
export interface MarkdownContent {
  readonly content?: string;
  readonly custom_template_id?: string;
  readonly params?: readonly { readonly key: string; readonly values: readonly string[] }[];
}

/**
 * A button. Its action is a link (0), a callback (1) or text for the input box (2):
 * https://github.com/tencent-connect/bot-docs/blob/645787a/docs/develop/api-v2/server-inter/message/trans/msg-btn.md
 */
export interface QQButton {
  readonly id: string;
  readonly render_data: {
    readonly label: string;
    readonly visited_label: string;
    readonly style: number;
  };
  readonly action: {
    readonly type: number;
    readonly data: string;
    readonly permission: { readonly type: number };
    readonly unsupport_tips: string;
  };
}

/** Rows of buttons, or the id of an approved set of them. */
export interface QQKeyboard {
  readonly id?: string;
  readonly content?: { readonly rows: readonly { readonly buttons: readonly QQButton[] }[] };
}

/** The native form of an `Other` that sends Markdown as it is, or a template. */
export interface QQMarkdown {
  readonly type: "markdown";
  readonly markdown: MarkdownContent;
  readonly keyboard?: QQKeyboard;
}

/** The fields that sends to groups, users and guilds have in common. */
export interface QQContent {
  readonly content?: string;
  readonly markdown?: MarkdownContent;
  readonly keyboard?: QQKeyboard;
  readonly ark?: QQArk;
  readonly message_reference?: { readonly message_id: string };
}

/** The body of a send to a group or user. */
export interface QQMessageBody extends QQContent {
  /** Text (0), Markdown (2), an ark (3) or media (7). */
  readonly msg_type: 0 | 2 | 3 | 7;
  /** `file_info` is empty until the media has been uploaded. */
  readonly media?: { readonly file_info: string };
}

/** A send without its destination, and without the ids that make it a passive reply. */
export type QQPart = Part<"messages", QQMessageBody>;
