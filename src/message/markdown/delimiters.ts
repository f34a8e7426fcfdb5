import { CJK, characterAt, characterBefore, matchAt } from "./characters.js";

/** A run of `*`, `_` or `~` that may start or end a style. */
export interface Run {
  readonly sign: string;
  readonly start: number;
  readonly end: number;
  readonly before: string;
  readonly after: string;
  readonly opens: boolean;
  readonly closes: boolean;
}

/** A longer run is decoration. */
const MAX_RUN = 12;
/** What lies between two runs is looked at only up to this length, which keeps the work linear. */
const MAX_OPERAND = 40;

const SPACE = /\s/;
const PUNCTUATION = /[\p{P}\p{S}]/u;
const LETTER = /[\p{L}\p{N}]/u;
const DIGIT = /\d/;
const OPENING = /[\p{Ps}\p{Pi}]/u;
const CLOSING = /[\p{Pe},;，。、；：！？”]/u;
/** What stands to the left and to the right of a multiplication sign or a quantifier. */
const LEFT_OPERAND = /[A-Za-z\d)\]}²³α-ω]/;
const RIGHT_OPERAND = /[A-Za-z\d([{α-ω]/;
/** A run that is talked about or stands for "all", as in `COUNT(*)`, or is the mouth of a face. */
const ENCLOSED = /^(?:\(\)|\[\]|（）|“”|「」|""|'')$/;
const EYES = /^[-^><=;@.+·•]{2}$/;
const PATH_GOES_ON = /\/|\.[\w{*]/y;
const POINTER = /(?<=[\s(<,](?:int|char|void))\*/y;
/** After these, `~~` draws out the last sound of a phrase. */
const DRAWN_OUT =
  /(?<=[啦呀哦喔呢吧嘛哟啊哈呐噢唷嘞咯喵耶嗯ねよ요ㅋㅎ]|好的|[你您家]好|谢谢|[早晚]安|拜拜)~/y;
/** Models often leave a space inside the stars of a label or of CJK text. */
const PADDED_CLOSER = /(?<=[:：] )\*\*|(?<=[\u3001-\ud7af\uff01-\uff65] )\*\*(?![^\s，。：])/y;
const PADDED_OPENER = /(?<=^|\n)\*\* [\u3001-\ud7af]/y;

/** The words that Python, JavaScript and C put between double underscores. */
const SPECIAL_NAME = new RegExp(
  `^(?:${[
    "[A-Z]+|[^\\W_]+(?:_[^\\W_]+)+|(?:get|set|del)(?:attr|attribute|item|state)?|[ri]?(?:add|sub|mul|mod|pow|and|or|xor)",
    "[ri]?(?:true|floor)div|a?(?:enter|exit|iter|next)|eq|ne|lt|le|gt|ge|init|new|main|name|qualname|file|doc",
    "all|dict|class|slots|str|repr|len|call|hash|bool|int|float|bytes|format|contains|missing|reversed|await",
    "future|version|author|package|module|path|spec|builtins|import|annotations|bases|mro|metaclass|dir|copy",
    "deepcopy|neg|abs|index|cause|context|wrapped|tablename|pycache|proto|tests?|mocks|snapshots|attribute|asm",
  ].join("|")})$`,
);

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

/** Tells whether a run is part of a number, a path, a face or the like, whatever else the text holds. */
function isLiteral(source: string, run: Omit<Run, "opens" | "closes">): boolean {
  const { sign, start, end, before, after } = run;
  if (end - start > MAX_RUN || (sign === "~" && end - start !== 2)) return true;
  if ((DIGIT.test(before) && DIGIT.test(after)) || ENCLOSED.test(before + after)) return true;
  if (sign === "_") return EYES.test(before + after) || (before === "\\" && after !== " ");
  if (sign !== "*") return false;
  if (before === "/" && matchAt(PATH_GOES_ON, source, end)) return true;
  return end - start === 1 && matchAt(POINTER, source, start) !== undefined;
}

/** Reads the run from `start` to `end`. It gives nothing for one that can only be text. */
export function readRun(source: string, start: number, end: number): Run | undefined {
  const sign = source.charAt(start);
  const before = characterBefore(source, start);
  const after = characterAt(source, end);
  const length = end - start;
  let [opens, closes] = flanking(sign, length, before, after);
  if (sign === "*" && length === 2) {
    opens ||= after === " " && matchAt(PADDED_OPENER, source, start) !== undefined;
    closes ||= before === " " && matchAt(PADDED_CLOSER, source, start) !== undefined;
  } else if (sign === "*" && length === 1) {
    const afterDot = before === "." && source[start - 2] !== ".";
    if (afterDot || followsSlash(source, start) || matchAt(PATH_GOES_ON, source, end))
      opens = false;
  } else if (sign === "~" && matchAt(DRAWN_OUT, source, start)) opens = false;
  if (length > 3 && LETTER.test(before)) opens = false;
  const run = { sign, start, end, before, after, opens, closes };
  return (opens || closes) && !isLiteral(source, run) ? run : undefined;
}

/** The slash in `*a*` + `/` + `*b*` parts two styles, and is not of a path. */
function followsSlash(source: string, at: number): boolean {
  return source[at - 1] === "/" && source[at - 2] !== "*";
}

function isGlob(source: string, { start, end }: Run): boolean {
  if (followsSlash(source, start)) return true;
  return source[end + 1] !== "*" && matchAt(PATH_GOES_ON, source, end) !== undefined;
}

function isOperator({ before, after }: Run): boolean {
  return LEFT_OPERAND.test(before) && RIGHT_OPERAND.test(after);
}

/** Without spaces between words, `单价*数量*折扣` and `这是*重点*内容` differ only in what surrounds them. */
function isCjkProduct(source: string, opener: Run, closer: Run, inside: string): boolean {
  if (!LETTER.test(opener.before) || !LETTER.test(closer.after)) return false;
  if (inside.length === 1 || DIGIT.test(closer.after) || /[，。、；,;+=]/.test(inside)) return true;
  const head = /[^\n，。；,;]*$/.exec(source.slice(Math.max(opener.start - 16, 0), opener.start));
  const tail = /^[^\n，。；,;]*/.exec(source.slice(closer.end, closer.end + 16));
  return /[=＝+×÷]|等于|公式/.test(`${head?.[0]}${tail?.[0]}`);
}

function starsPair(source: string, opener: Run, closer: Run, inside: string): boolean {
  const single = opener.end - opener.start === 1;
  if (isGlob(source, closer) && isGlob(source, opener)) return false;
  const isWord = /^[A-Za-z]{2,}$/.test(inside);
  if (single) {
    if (inside === "_") return false;
    if (isOperator(opener) || /[A-Za-z\d]/.test(opener.before)) {
      return isWord && !LETTER.test(closer.after);
    }
    if (isOperator(closer) && !isWord && closer.end - closer.start === 1) return false;
    return !isCjkProduct(source, opener, closer, inside);
  }
  if (isOperator(opener)) return isWord || !(isOperator(closer) || DIGIT.test(opener.after));
  return !(isOperator(closer) && DIGIT.test(closer.after) && inside.includes(" "));
}

function underscoresPair(source: string, opener: Run, closer: Run, inside: string): boolean {
  if (/[./\\]/.test(opener.before) && /^\w+$/.test(inside)) return false;
  if (/^\w+$/.test(inside) && matchAt(/\.\w|[(/\\]/y, source, closer.end)) return false;
  return !(opener.end - opener.start === 2 && SPECIAL_NAME.test(inside));
}

/** Tells whether two runs of one sign were meant as a style around what lies between them. */
export function arePair(source: string, opener: Run, closer: Run): boolean {
  const [first, second] = [opener.end - opener.start, closer.end - closer.start];
  if (opener.sign === "~") return true;
  // CommonMark's "multiple of 3" rule keeps `*a**b**c*` from ending at the first `**`.
  if ((opener.closes || closer.opens) && (first + second) % 3 === 0 && first % 3 !== 0)
    return false;
  const inside = source.slice(opener.end, Math.min(closer.start, opener.end + MAX_OPERAND));
  return (opener.sign === "*" ? starsPair : underscoresPair)(source, opener, closer, inside);
}
