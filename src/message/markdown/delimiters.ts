import { CJK, characterAt, characterBefore, DIGIT, LETTER, matchAt } from "./characters.js";

/** A run of `*`, `_` or `~` that may start or end a style. */
export interface DelimiterRun {
  readonly sign: string;
  readonly start: number;
  readonly end: number;
  readonly before: string;
  readonly after: string;
  readonly opens: boolean;
  readonly closes: boolean;
}

/** A longer run of delimiters is decoration and stays text. */
const MAX_RUN = 12;

const SPACE = /\s/;
const PUNCTUATION = /[\p{P}\p{S}]/u;
const OPENING = /[\p{Ps}\p{Pi}]/u;
const CLOSING = /[\p{Pe},;，。、；：！？”]/u;
/** A run between brackets or quotes is literal text, as in `COUNT(*)` or `"**"`. */
const ENCLOSED = /^(?:\(\)|\[\]|（）|“”|「」|""|'')$/;
const EYES = /^(?:[-^><=;@.+·•・]|(?![!-~])\p{S}){2}$/u;
const PATH_GOES_ON = /\/|\.[\w{*]/y;
const POINTER = /(?<=[\s(<,](?:int|char|void))\*/y;
/**
 * The first delimiter of code such as `*args`, `char *p`, `*_test.go` and `_config.yml`, which does
 * not open a style.
 */
const CODE_NAME =
  /\*\*?(?:kw)?args\b(?!\*)|(?<=\b(?:int|char|void) )\*+\w+[,;)=[]|\*[_@-]\w+\.\w|_[a-z]+(?:\/[\w/-]{1,80})?\.[a-z]{2,4}\b/y;
/** After these words, `~~` marks a long, friendly final sound, and does not open strikethrough. */
const DRAWN_OUT =
  /(?<=[啦呀哦喔呢吧嘛哟啊哈呐噢唷嘞咯喵耶嗯ねよ요ㅋㅎ]|好的|[你您家]好|谢谢|[早晚]安|拜拜)~/y;
/** Language models often put a space inside the `**` around a label or CJK text. */
const PADDED_CLOSER = /(?<=[:：] )\*\*|(?<=[\u3001-\ud7af\uff01-\uff65] )\*\*(?![^\s，。：])/y;
const PADDED_OPENER = /(?<=^|\n)\*\* [\u3001-\ud7af]/y;
/** A bold price may follow a word without a space. */
const PRICE_OPENER = /(?<=[A-Za-z])\*\*[$€£¥]\d/y;
const STAR_EYES = /(?<=(?:^|[^*\w])\*)_+\*(?![*\w])/y;

/** CommonMark's flanking rules, with CJK text counted as a gap between words. */
function flanking(sign: string, length: number, before: string, after: string): [boolean, boolean] {
  const [spaceBefore, spaceAfter] = [SPACE.test(before), SPACE.test(after)];
  const markBefore = !spaceBefore && PUNCTUATION.test(before);
  const markAfter = !spaceAfter && PUNCTUATION.test(after);
  let left = !spaceAfter && (!markAfter || spaceBefore || markBefore);
  let right = !spaceBefore && (!markBefore || spaceAfter || markAfter);
  if (sign === "_") [left, right] = [left && (!right || markBefore), right && (!left || markAfter)];
  else if (!spaceBefore && !spaceAfter && markBefore !== markAfter) {
    const cjk = CJK.test(before) || CJK.test(after);
    left ||= cjk;
    right ||= cjk ? !OPENING.test(before) : length === 2 && /[:.!?%]/.test(before);
  }
  return [left && (spaceBefore || !CLOSING.test(after)), right];
}

/**
 * Tells whether a run is always literal text, because it is part of a number, a path, an emoticon
 * or similar.
 */
function isLiteral(source: string, run: Omit<DelimiterRun, "opens" | "closes">): boolean {
  const { sign, start, end, before, after } = run;
  if (end - start > MAX_RUN || (sign === "~" && end - start !== 2)) return true;
  if ((DIGIT.test(before) && DIGIT.test(after)) || ENCLOSED.test(before + after)) return true;
  if (sign === "_") {
    const isBlank = end - start > 2 && /[:：]/.test(before) && !LETTER.test(after) && after !== " ";
    if (before === "*" && matchAt(STAR_EYES, source, start)) return true;
    return isBlank || EYES.test(before + after) || (before === "\\" && after !== " ");
  }
  if (sign !== "*") return false;
  if (end - start > 3 && DIGIT.test(before + after)) return true;
  if (before === "/" && matchAt(PATH_GOES_ON, source, end)) return true;
  return end - start === 1 && matchAt(POINTER, source, start) !== undefined;
}

/** Classifies the run from `start` to `end`. Returns `undefined` if it can only be text. */
export function readRun(source: string, start: number, end: number): DelimiterRun | undefined {
  const sign = source.charAt(start);
  const before = characterBefore(source, start);
  const after = characterAt(source, end);
  const length = end - start;
  let [opens, closes] = flanking(sign, length, before, after);
  if (sign === "*" && length === 2) {
    opens ||= after === " " && matchAt(PADDED_OPENER, source, start) !== undefined;
    opens ||= matchAt(PRICE_OPENER, source, start) !== undefined;
    closes ||= before === " " && matchAt(PADDED_CLOSER, source, start) !== undefined;
  } else if (sign === "*" && length === 1) {
    const afterDot = before === "." && source[start - 2] !== ".";
    if (afterDot || followsSlash(source, start) || matchAt(PATH_GOES_ON, source, end))
      opens = false;
  } else if (sign === "~" && matchAt(DRAWN_OUT, source, start)) opens = false;
  if (matchAt(CODE_NAME, source, start)) opens = false;
  if (length > 3 && LETTER.test(before)) opens = false;
  const run = { sign, start, end, before, after, opens, closes };
  return (opens || closes) && !isLiteral(source, run) ? run : undefined;
}

/** The slash between two styled words is not part of a path. */
function followsSlash(source: string, at: number): boolean {
  return source[at - 1] === "/" && source[at - 2] !== "*";
}

/** Tells whether a run stands where a wildcard would in a path. */
export function isGlob(source: string, { start, end }: DelimiterRun): boolean {
  if (followsSlash(source, start)) return true;
  return source[end + 1] !== "*" && matchAt(PATH_GOES_ON, source, end) !== undefined;
}
