import { narrow } from "../forgive/fold.js";

// Readers of single words. Each gives `undefined` for a word that does not fit, in linear time.

const DIGIT = /\p{Nd}/u;

/** Writes the decimal digits of any script as 0 to 9. Signs such as "²" and "½" are not digits. */
export function asciiDigits(text: string): string {
  return text.replace(/(?!\d)\p{Nd}/gu, (digit) => {
    // Unicode keeps each script's digits together and in order.
    const code = digit.codePointAt(0) ?? 0;
    let zero = code;
    while (DIGIT.test(String.fromCodePoint(zero - 1))) zero--;
    return String((code - zero) % 10);
  });
}

/** A number in ASCII, where it was written with other digits, signs or invisible marks. */
function asciiNumber(word: string): string | undefined {
  if (word.length > 400 || !DIGIT.test(word)) return undefined;
  const ascii = asciiDigits(narrow(word)).replace("٫", ".");
  return ascii === word ? undefined : ascii;
}

/** Reads a whole number that a double holds exactly. The digits of every script count. */
export function toInt(word: string): number | undefined {
  const first = word.charCodeAt(0);
  const start = first === 45 || first === 43 ? 1 : 0;
  if (start >= word.length) return undefined;
  let value = 0;
  for (let at = start; at < word.length; at++) {
    const code = word.charCodeAt(at);
    if (code > 127) return toInt(asciiNumber(word) ?? "");
    const digit = code - 48;
    if (digit < 0 || digit > 9) return undefined;
    value = value * 10 + digit;
  }
  if (value > Number.MAX_SAFE_INTEGER) return undefined;
  return first === 45 ? 0 - value : value;
}

/** Reads a finite decimal number. */
export function toFloat(word: string): number | undefined {
  if (!/^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i.test(word)) {
    const ascii = /[^ -~]/.test(word) ? asciiNumber(word) : undefined;
    return ascii === undefined ? undefined : toFloat(ascii);
  }
  const value = Number(word);
  return Number.isFinite(value) ? value : undefined;
}

/** Reads `true` or `false`, in any case. */
export function toBool(word: string): boolean | undefined {
  const lower = word.length <= 5 ? word.toLowerCase() : "";
  if (lower === "true") return true;
  return lower === "false" ? false : undefined;
}

/** Reads hexadecimal digits, with or without `0x` or `#`. */
export function toHex(word: string): number | undefined {
  const value = Number.parseInt(/^(?:0x|#)?([\da-f]+)$/i.exec(word)?.[1] ?? "", 16);
  return Number.isSafeInteger(value) ? value : undefined;
}

/** Accepts a web address. Without a scheme, its host must look like a domain or an IP address. */
export function toUrl(word: string): string | undefined {
  if (word.length > 8192 || /\s/.test(word)) return undefined;
  if (/^[a-z][a-z\d+.-]*:\/\/[^/]/i.test(word)) return URL.canParse(word) ? word : undefined;
  const host = /^([^/?#:@]+)(?::\d+)?(?:[/?#]|$)/.exec(word)?.[1];
  if (!host || !URL.canParse(`https://${word}`)) return undefined;
  return host === "localhost" || toIp(host) || isDomain(host) ? word : undefined;
}

function isDomain(host: string): boolean {
  return host.length <= 253 && /^(?:[\p{L}\d_-]+\.)+\p{L}[\p{L}\d-]+$/u.test(host);
}

/** Accepts an email address. */
export function toEmail(word: string): string | undefined {
  const domain = /^[^\s@<>(),;:]{1,64}@(.+)$/.exec(word)?.[1];
  return domain && isDomain(domain) ? word : undefined;
}

/** Accepts an IPv4 or IPv6 address. */
export function toIp(word: string): string | undefined {
  if (/^(?:\d{1,3}\.){3}\d{1,3}$/.test(word)) {
    return word.split(".").every((part) => Number(part) <= 255) ? word : undefined;
  }
  return /^[\da-f:.]{2,45}$/i.test(word) && URL.canParse(`http://[${word}]`) ? word : undefined;
}
