import { narrow } from "./fold.js";
import { asciiDigits } from "./scalars.js";

const DATE =
  /^(\d{4})(?:[-/.](\d\d?)[-/.](\d\d?)|年(\d\d?)月(\d\d?)[日号])(?:T|,?\s+(?:at\s+)?|(?<=[日号])|$)/i;
const HALF_DAY = "凌晨|早上|上午|午前|中午|下午|傍晚|晚上|午後";
const CLOCK = new RegExp(
  `^(${HALF_DAY})? ?(\\d\\d?)(?:[:h](\\d\\d)(?::(\\d\\d(?:\\.\\d{1,9})?))?|[点點時时](?:(半)|(\\d\\d?)分?)?|(?= ?[ap]))` +
    "(?: ?([ap])\\.?m\\.?)?(?: ?(z|utc|gmt|[-+]\\d\\d:?\\d\\d))?$",
  "i",
);

/** The hour from 0 to 23, or `undefined` where the half of the day does not fit it. */
function hourOfDay(hour: number, half: string | undefined): number | undefined {
  if (half === undefined) return hour;
  if (half === "中午") return hour >= 11 && hour <= 13 ? hour : undefined;
  // Twelve o'clock with these words is noon to some people and midnight to others.
  if (hour === 12 && /早上|上午|午前|晚上|午後/.test(half)) return undefined;
  if (/a|凌晨|早上|上午|午前/i.test(half)) return hour <= 12 ? hour % 12 : undefined;
  if (half === "晚上" && hour < 5) return undefined;
  return hour < 12 ? hour + 12 : hour;
}

/** A time of day as ISO writes it. */
function isoTime(text: string): string | undefined {
  const parts = CLOCK.exec(text);
  if (!parts) return undefined;
  const [, before, hours, minutes, seconds = "00", half, spoken = "0", after, zone = ""] = parts;
  const hour = hourOfDay(Number(hours), before ?? after);
  if (hour === undefined) return undefined;
  const minute = minutes ?? (half ? "30" : spoken.padStart(2, "0"));
  return `${String(hour).padStart(2, "0")}:${minute}:${seconds}${/^[a-z]/i.test(zone) ? "Z" : zone}`;
}

/** Reads a date, year first, with an optional time. Without a zone it is in the process's own. */
export function toDate(word: string): Date | undefined {
  if (word.length < 8 || word.length > 64) return undefined;
  const text = asciiDigits(narrow(word));
  const parts = DATE.exec(text);
  if (!parts) return undefined;
  const [whole, year] = parts;
  const [month = "", day = ""] = parts.slice(2).filter(Boolean);
  const date = `${year}-${month.padStart(2, "0")}-${day.padStart(2, "0")}`;
  // Date rolls the 30th of February over into March.
  if (new Date(date).getUTCDate() !== Number(day)) return undefined;
  const clock = text.slice(whole.length);
  const time = clock || /t$/i.test(whole) ? isoTime(clock) : "00:00:00";
  const value = time && new Date(`${date}T${time}`);
  return value && !Number.isNaN(value.getTime()) ? value : undefined;
}

const DIGITS = "\\p{Nd}{1,2}";
const AM_PM = "[ap]\\.?m\\b";
/** What is meant as a time, also where `toDate` cannot read it: that must be an error, not midnight. */
const TIME = new RegExp(
  `\\s+(?:at\\s+)?\\p{Cf}*(?:(?:${HALF_DAY}) ?[\\p{Nd}一二两三四五六七八九十]|${DIGITS}(?:[:：]\\p{Nd}|h\\d\\d\\b|[点點時时]|(?:\\.\\d\\d)? ?${AM_PM}))\\S*`,
  "iuy",
);
const HALF_AFTER = /\s+[ap]\.?m\.?(?!\S)/iy;
const ZONE_AFTER =
  /\s+(?:(?:UTC|GMT|utc|gmt)(?:[-+][\d:]+)?|[-+]\d\d:\d\d|[ECMP][SD]T|CES?T|[BIJK]ST)[.。]?(?!\S)/y;

/** Where the time ends that follows a date at an offset. Without a time, it gives that offset. */
export function endOfTime(text: string, from: number): number {
  let end = from;
  for (const pattern of [TIME, HALF_AFTER, ZONE_AFTER]) {
    pattern.lastIndex = end;
    if (pattern.test(text)) end = pattern.lastIndex;
    else if (end === from) break;
  }
  return end;
}
