import { narrow } from "../forgive/fold.js";
import { asciiDigits } from "./scalars.js";

const DATE =
  /^(\d{4})(?:[-/.](\d\d?)[-/.](\d\d?)|年(\d\d?)月(\d\d?)[日号])(?:T|,?\s+(?:at\s+)?|(?<=[日号])|$)/i;
/** The Chinese and Japanese words for the parts of a day, as alternatives of a pattern. */
export const HALF_DAY = "凌晨|早上|上午|午前|中午|下午|傍晚|晚上|午後";
const CLOCK = new RegExp(
  `^(${HALF_DAY})? ?(\\d\\d?)(?:[:h](\\d\\d)(?::(\\d\\d(?:\\.\\d{1,9})?))?|[点點時时](?:(半)|(\\d\\d?)分?)?|(?= ?[ap]))` +
    "(?: ?([ap])(?:\\. ?)?m\\.?)?(?: ?(z|utc|gmt|[-+]\\d\\d:?\\d\\d))?$",
  "i",
);

/**
 * Converts to the 24-hour clock. Returns `undefined` if the hour is impossible or ambiguous in that
 * part of the day.
 */
function hourOfDay(hour: number, half: string | undefined): number | undefined {
  if (half === undefined) return hour;
  if (half === "中午") return hour >= 11 && hour <= 13 ? hour : undefined;
  // Twelve o'clock with these words is noon to some people and midnight to others.
  if (hour === 12 && /早上|上午|午前|晚上|午後/.test(half)) return undefined;
  if (/a|凌晨|早上|上午|午前/i.test(half)) return hour <= 12 ? hour % 12 : undefined;
  if (half === "晚上" && hour < 5) return undefined;
  return hour < 12 ? hour + 12 : hour;
}

/**
 * Tells whether a time may be a range, such as `9:00-10:00`. The second part counts as a UTC offset
 * only in formats that programs write.
 */
function mayBeRange(clock: string, afterT: boolean): boolean {
  const [, start, seconds, space, end] =
    /(\d+)(?:[:h]\d\d(:[\d.]+)?)?[^\d\s-]*(?: [ap][. m]*?)?( ?)-(\d\d):?\d\d$/i.exec(clock) ?? [];
  if (end === undefined) return false;
  // No zone is more than twelve hours behind UTC.
  if (Number(end) > 12) return true;
  if (afterT || seconds || /-0\d{3}$/.test(clock)) return false;
  return !space || Number(end) >= Number(start);
}

/** Converts a time of day to ISO 8601 format. */
function isoTime(text: string): string | undefined {
  const parts = CLOCK.exec(text);
  if (!parts) return undefined;
  const [, before, hours, minutes, seconds = "00", half, spoken = "0", after, zone = ""] = parts;
  const hour = hourOfDay(Number(hours), before ?? after);
  if (hour === undefined) return undefined;
  const minute = minutes ?? (half ? "30" : spoken.padStart(2, "0"));
  return `${String(hour).padStart(2, "0")}:${minute}:${seconds}${/^[a-z]/i.test(zone) ? "Z" : zone}`;
}

/**
 * Parses a date (year first) with an optional time. Without a time zone, the process's local zone
 * is used.
 */
export function toDate(word: string): Date | undefined {
  if (word.length < 8 || word.length > 64) return undefined;
  const text = asciiDigits(narrow(word.replace(/[,，、;；!！]$/, ""))).replace(/\s+/g, " ");
  const parts = DATE.exec(text);
  if (!parts) return undefined;
  const [whole, year] = parts;
  const [month = "", day = ""] = parts.slice(2).filter(Boolean);
  const date = `${year}-${month.padStart(2, "0")}-${day.padStart(2, "0")}`;
  // Reject impossible dates: `Date` would turn 30 February into a day in March.
  if (new Date(date).getUTCDate() !== Number(day)) return undefined;
  const clock = text.slice(whole.length);
  const afterT = /t$/i.test(whole);
  if (mayBeRange(clock, afterT)) return undefined;
  const time = clock || afterT ? isoTime(clock) : "00:00:00";
  const value = time && new Date(`${date}T${time}`);
  return value && !Number.isNaN(value.getTime()) ? value : undefined;
}
