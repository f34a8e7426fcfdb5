import { CJK_LETTERS, matchAt } from "./characters.js";

/** Other schemes can run code or, as `tg://user` does, mention someone. */
export const LINKABLE = /^(?:(?:https?|ftp):\/\/|mailto:|tel:)\S/i;

/** ASCII that can stand in an address, and the letters of any script. `**` and `~~` are markup. */
const ADDRESS =
  /(?:(?:https?|ftp):\/\/|www\.)(?=[\p{L}\p{N}[])(?:(?!\*\*|~~)[!#-;=?-[\]-_a-~\p{L}\p{N}\p{M}]){1,8192}/iuy;
/** CJK text that follows a whole name, and after which the address does not go on. */
const NEXT_SENTENCE = new RegExp(
  `(?<=[A-Za-z\\d,;!)*'\\]])[${CJK_LETTERS}](?![${CJK_LETTERS}\\w-]{0,40}(?:/|&\\w+=|\\.[a-z]{2,4}$))|(?<=[,;!])[${CJK_LETTERS}]`,
  "u",
);
const HOST_THEN_TEXT = new RegExp(`(?<=^(?:\\w+://)?[\\w.:-]+\\.[\\w:-]+)[${CJK_LETTERS}]`, "u");
/** The titles of encyclopedia pages mix scripts, as in `/wiki/C语言`. */
const TITLE = /\/(?:wiki|item)\//;

function beforeText(address: string): string {
  if (!/[^!-~]/.test(address)) return address;
  const inHost = address.slice(0, 270).search(HOST_THEN_TEXT);
  const end = inHost >= 0 || TITLE.test(address) ? inHost : address.search(NEXT_SENTENCE);
  return end < 0 ? address : address.slice(0, end);
}

/** Ends an address at a closing bracket that it has not opened. */
function balanced(address: string): string {
  let depth = 0;
  for (const { 0: bracket, index } of address.matchAll(/[()[\]]/g)) {
    depth += bracket === "(" || bracket === "[" ? 1 : -1;
    if (depth < 0) return address.slice(0, index);
  }
  return address;
}

/** The bare address that starts at an offset, without the punctuation and the words after it. */
export function addressAt(source: string, at: number, inUnderscores: boolean): string | undefined {
  const found = matchAt(ADDRESS, source, at);
  if (found === undefined) return undefined;
  const address = balanced(beforeText(found));
  const trailing = inUnderscores ? "?!.,:;*'~([_" : "?!.,:;*'~([";
  let end = address.length;
  while (trailing.includes(address.charAt(end - 1))) end--;
  return address.slice(0, end);
}

const BADGE =
  /^https?:\/\/(?:[\w-]+\.)*(?:shields\.io|badgen\.net|badge\.fury\.io|forthebadge\.com)\/|\/badges?(?:\.svg|\/[^?#]{0,200}\.svg|\/?(?:\?|$))/i;

/** Tells whether an image is a status badge, which is a label and not a picture to send. */
export function isBadge(url: string, linked: boolean): boolean {
  return /^https?:/i.test(url) && (BADGE.test(url) || (linked && /\.svg(?:[?#]|$)/i.test(url)));
}
