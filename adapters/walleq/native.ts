/** The platform's id. */
export const PLATFORM = "walleq";

/**
 * The fields of Walle-Q's own segments, by type. Segment tokens such as `Face` use these types. See
 * https://github.com/onebot-walle/walle-q/blob/4db42ce/doc/src/message.md
 */
export interface WalleQFields {
  /** `file` is the face's name. */
  readonly face: { readonly id?: number; readonly file?: string };
  readonly dice: { readonly value?: number };
  /** 0 is rock, 1 paper and 2 scissors. */
  readonly rps: { readonly value?: number };
}
