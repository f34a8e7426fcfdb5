/** Tells whether a UTF-16 unit ends a line. */
function isLineBreak(code: number): boolean {
  return code === 10 || code === 13 || code === 0x85 || code === 0x2028 || code === 0x2029;
}

/** Tells whether a UTF-16 unit is a Unicode space or a line break. */
export function isSpace(code: number): boolean {
  if (code < 0x85) return code === 32 || (code >= 9 && code <= 13);
  if (code < 0x2000) return code === 0x85 || code === 0xa0 || code === 0x1680;
  return (
    code <= 0x200a ||
    code === 0x2028 ||
    code === 0x2029 ||
    code === 0x202f ||
    code === 0x205f ||
    code === 0x3000 ||
    code === 0xfeff
  );
}

/**
 * Tells whether a UTF-16 unit is in the range of CJK characters and surrogates, which need no
 * normalization.
 */
export function isIdeograph(code: number): boolean {
  return code > 0x30ff && code < 0xfe00;
}

/** Tells whether a UTF-16 unit is a full stop, in any script. */
export function isFullStop(code: number): boolean {
  return (
    code === 46 ||
    (code > 0x600 && !isIdeograph(code) && "。．｡।۔".includes(String.fromCharCode(code)))
  );
}

/** The characters that end a word. */
export class Separators {
  readonly characters: string;
  readonly keepCrlf: boolean;
  /** Whether spaces are among them. */
  readonly spaces: boolean;
  private readonly others: readonly number[];

  constructor(characters: string, keepCrlf: boolean) {
    this.characters = characters;
    this.keepCrlf = keepCrlf;
    this.spaces = characters.includes(" ");
    this.others = [...characters.replaceAll(" ", "")].map((other) => other.charCodeAt(0));
  }

  /** Tells whether a UTF-16 unit ends a word. */
  has(code: number): boolean {
    if (isSpace(code) && (isLineBreak(code) ? !this.keepCrlf : this.spaces)) return true;
    return this.others.length > 0 && this.others.includes(code);
  }

  /** The separator to use when joining words. */
  get joiner(): string {
    return this.spaces ? " " : this.characters.charAt(0);
  }
}
