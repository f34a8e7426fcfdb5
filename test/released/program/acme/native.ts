import type { Part } from "unimessage";

/** One piece of a message on Acme. */
export type AcmeElement =
  | { readonly type: "text"; readonly text: string; readonly bold?: boolean }
  | { readonly type: "mention"; readonly user: string }
  | { readonly type: "image"; readonly url: string };

/** The call that sends one message, without its room. */
export type AcmePart = Part<"send", { readonly content: readonly AcmeElement[] }>;
