/** The names of U+00A0 to U+00FF, in order. */
const LATIN_1 =
  "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg plusmn sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave uacute ucirc uuml yacute thorn yuml";

/** The names of U+03B1 to U+03C9, in order. */
const GREEK =
  "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigmaf sigma tau upsilon phi chi psi omega";

/** Each name is followed by its character. */
const OTHERS =
  "amp& lt< gt> quot\" apos' vert| ast* lowbar_ grave` num# ensp\u2002 emsp\u2003 thinsp\u2009 zwnj\u200c zwj\u200d ndash– mdash— lsquo‘ rsquo’ ldquo“ rdquo” dagger† bull• hellip… permil‰ prime′ euro€ trade™ larr← uarr↑ rarr→ darr↓ harr↔ lArr⇐ rArr⇒ hArr⇔ sum∑ minus− radic√ infin∞ asymp≈ ne≠ equiv≡ le≤ ge≥ hearts♥ check✓ Delta\u0394 Sigma\u03a3 Omega\u03a9";

let named: Map<string, string> | undefined;

function buildTable(): Map<string, string> {
  const run = (names: string, first: number): [string, string][] =>
    names.split(" ").map((name, index) => [name, String.fromCharCode(first + index)]);
  const others = OTHERS.split(" ").map((entry) => [entry.slice(0, -1), entry.slice(-1)] as const);
  return new Map([...run(LATIN_1, 0xa0), ...run(GREEK, 0x3b1), ...others]);
}

function decode(whole: string, digits: string | undefined, name: string): string {
  if (digits === undefined) {
    named ??= buildTable();
    return named.get(name) ?? whole;
  }
  const code = Number(`0${digits}`);
  const valid = code > 0 && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
  return valid ? String.fromCodePoint(code) : "\ufffd";
}

/**
 * Decodes numeric HTML character references and the common named ones, in a single pass. Rare names
 * stay as written, because the full HTML table would be larger than a codec.
 *
 * @example
 * decodeEntities("Tom &amp; Jerry &#8212; &lt;3"); // "Tom & Jerry — <3"
 */
export function decodeEntities(text: string): string {
  if (!text.includes("&")) return text;
  return text.replace(/&(?:#(\d{1,7}|x[\da-f]{1,6})|([a-z][a-z\d]{1,7}));/gi, decode);
}
