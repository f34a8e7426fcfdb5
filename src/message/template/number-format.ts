import { wrongValue } from "../invalid.js";

/** `[[fill]align][+][0][width][,][.precision][type]`, with sizes that cannot exhaust memory. */
const SPEC = /^(?:(.)?([<>^]))?(\+)?(0)?(\d{1,3})?(,)?(?:\.(\d{1,2}))?([dfxXbos%])?$/u;
const RADIX: Readonly<Record<string, number>> = { d: 10, x: 16, X: 16, b: 2, o: 8 };

function digitsOf(size: number | bigint, type: string, precision: number | undefined): string {
  const radix = RADIX[type];
  if (radix) {
    if (typeof size === "number" && !Number.isInteger(size)) {
      throw wrongValue(`The value for "${type}"`, "an integer", size);
    }
    const digits = BigInt(size).toString(radix);
    return type === "X" ? digits.toUpperCase() : digits;
  }
  if (type === "%") return `${(Number(size) * 100).toFixed(precision ?? 6)}%`;
  if (type === "f") return Number(size).toFixed(precision ?? 6);
  return precision ? Number(size).toPrecision(precision) : String(size);
}

/**
 * Compiles a format such as `.2f`, `,d` or `>8`. Returns `undefined` if `spec` is not such a
 * format.
 */
export function numberFormat(spec: string): ((value: unknown) => string) | undefined {
  const match = SPEC.exec(spec);
  if (!match) return undefined;
  const [, fill = " ", align, plus, zero, size = "0", grouped, places, type = ""] = match;
  const width = Number(size);
  const precision = places === undefined ? undefined : Number(places);
  const pad = (text: string, side: string): string => {
    const room = Math.max(width - [...text].length, 0);
    const before = side === ">" ? room : side === "^" ? room >> 1 : 0;
    return fill.repeat(before) + text + fill.repeat(room - before);
  };
  return (value) => {
    if (typeof value === "string" && (type === "" || type === "s")) {
      return pad([...value].slice(0, precision).join(""), align ?? "<");
    }
    if (typeof value !== "number" && typeof value !== "bigint") {
      throw wrongValue(`The value for "${spec}"`, "a number", value);
    }
    const sign = value < 0 ? "-" : (plus ?? "");
    let digits = digitsOf(value < 0 ? -value : value, type, precision);
    if (grouped)
      digits = digits.replace(/^\d+/, (whole) => whole.replace(/\B(?=(?:\d{3})+$)/g, ","));
    return pad(sign + (zero ? digits.padStart(width - sign.length, "0") : digits), align ?? ">");
  };
}
