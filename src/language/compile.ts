import { messageOf, UniMessageError } from "../error.js";
import { isObject } from "../message/invalid.js";
import type { LanguageDefinition } from "./definition.js";
import { parsePattern } from "./pattern.js";
import { type CompiledSlot, prepare, regexFrom, SLOT_NAME, type WrittenSlot } from "./slot.js";
import { tagNamed } from "./tags.js";

const LABELS = [
  { field: "type", rank: 10, values: ["declarative", "imperative", "interrogative"] },
  { field: "tense", rank: 10, values: ["past", "present"] },
  { field: "sentiment", rank: 5, values: ["positive", "neutral", "mixed", "negative"] },
] as const;
const SCORES = ["degree", "confidence", "politeness", "dirtiness"] as const;
const FIELDS = ["pattern", "tokens", "ordered", ...LABELS.map(({ field }) => field), ...SCORES];
const SLOT_FIELDS = ["name", "pos", "match", "pattern", "multiple", "negated"];

/** A language definition after validation, in the form that matching uses. */
export interface Compiled extends Pick<LanguageDefinition, "type" | "tense" | "sentiment"> {
  readonly slots: readonly CompiledSlot[];
  readonly ordered: boolean;
  readonly minimums: readonly { readonly score: (typeof SCORES)[number]; readonly least: number }[];
  readonly rank: number;
  readonly needsTagger: boolean;
}

function shown(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  return Array.isArray(value) ? "a list" : isObject(value) ? "an object" : String(value);
}

function checkFields(object: object, known: string[], prefix: string, faults: string[]): void {
  for (const key of Object.keys(object)) {
    if (!known.includes(key)) faults.push(`${prefix}${key}: not one of ${known.join(", ")}`);
  }
}

function readFlag(value: unknown, place: string, faults: string[]): boolean | undefined {
  if (value === undefined || typeof value === "boolean") return value;
  faults.push(`${place}: expected true or false, found ${shown(value)}`);
  return undefined;
}

function readList<Item>(
  value: unknown,
  read: (item: unknown) => Item | undefined,
  [place, what]: [string, string],
  faults: string[],
): Item[] | undefined {
  if (value === undefined) return undefined;
  const items: unknown[] = Array.isArray(value) ? value : [value];
  if (items.length === 0) faults.push(`${place}: the list is empty`);
  return items.flatMap((item) => {
    const found = read(item);
    if (found === undefined) faults.push(`${place}: ${shown(item)} is not ${what}`);
    return found === undefined ? [] : [found];
  });
}

function readRegex(value: unknown, place: string, faults: string[]): RegExp | undefined {
  if (value === undefined || value instanceof RegExp) return value;
  try {
    if (typeof value === "string") return regexFrom(value);
    faults.push(`${place}: expected a RegExp or its source, found ${shown(value)}`);
  } catch (error) {
    faults.push(`${place}: ${messageOf(error)}`);
  }
  return undefined;
}

function asWord(value: unknown): string | undefined {
  return typeof value === "string" && value.trim() !== "" ? value : undefined;
}

function readSlot(slot: unknown, place: string, faults: string[]): WrittenSlot {
  if (!isObject(slot)) {
    faults.push(`${place}: expected a slot such as { name: "x" }, found ${shown(slot)}`);
    return { place };
  }
  checkFields(slot, SLOT_FIELDS, `${place}.`, faults);
  const name = typeof slot.name === "string" && SLOT_NAME.test(slot.name) ? slot.name : undefined;
  if (name === undefined) {
    faults.push(`${place}.name: expected a letter, then letters, digits or "_"`);
  }
  return {
    place,
    name,
    tags: readList(slot.pos, tagNamed, [`${place}.pos`, "a Penn tag"], faults),
    words: readList(slot.match, asWord, [`${place}.match`, "a word"], faults),
    regex: readRegex(slot.pattern, `${place}.pattern`, faults),
    multiple: readFlag(slot.multiple, `${place}.multiple`, faults),
    negated: readFlag(slot.negated, `${place}.negated`, faults),
  };
}

function readSlots({ pattern, tokens = [] }: LanguageDefinition, faults: string[]): WrittenSlot[] {
  if (typeof pattern === "string") return parsePattern(pattern, faults);
  if (pattern !== undefined) faults.push(`pattern: expected a string, found ${shown(pattern)}`);
  else if (!Array.isArray(tokens)) faults.push(`tokens: expected a list, found ${shown(tokens)}`);
  else return tokens.map((slot: unknown, index) => readSlot(slot, `tokens[${index}]`, faults));
  return [];
}

function checkSlots(slots: readonly WrittenSlot[], faults: string[]): void {
  const names = new Set<string | undefined>();
  for (const { place, name, tags, regex, multiple, negated } of slots) {
    if (name && names.has(name)) faults.push(`${place}: the name "${name}" is used twice`);
    names.add(name);
    if (multiple && tags) faults.push(`${place}: a multiple slot cannot have pos`);
    if (multiple && !regex) faults.push(`${place}: a multiple slot needs a regex`);
    if (negated && !tags) faults.push(`${place}: negated needs pos`);
  }
}

function refuse(pattern: unknown, faults: readonly string[]): UniMessageError {
  const which = typeof pattern === "string" ? ` "${pattern}"` : "";
  const list = faults.map((fault) => `- ${fault}\n`).join("");
  return new UniMessageError("invalid", `The language rule${which} is not valid:\n${list}`, {
    hint: 'A rule looks like { type: "imperative", pattern: "restart {target,NN=[server,cluster]}" }.',
  });
}

/** Validates a definition and computes its rank. Throws one error that lists every problem. */
export function compile(definition: LanguageDefinition): Compiled {
  if (typeof definition !== "object" || definition === null || Array.isArray(definition)) {
    throw refuse(undefined, [`expected an object, found ${shown(definition)}`]);
  }
  const faults: string[] = [];
  checkFields(definition, FIELDS, "", faults);
  const slots = readSlots(definition, faults);
  checkSlots(slots, faults);
  const { pattern, type, tense, sentiment } = definition;
  const ordered = readFlag(definition.ordered, "ordered", faults) ?? pattern !== undefined;

  let attributes = 0;
  for (const { field, rank, values } of LABELS) {
    const value = definition[field];
    if (value === undefined) continue;
    attributes += rank;
    if (!values.some((known) => known === value)) {
      faults.push(`${field}: expected one of ${values.join(", ")}, found ${shown(value)}`);
    }
  }
  const minimums = SCORES.flatMap((score) => {
    const least = definition[score];
    if (least === undefined) return [];
    if (!(typeof least === "number" && least >= 0.01 && least <= 1)) {
      faults.push(`${score}: expected a number from 0.01 to 1, found ${shown(least)}`);
    }
    return [{ score, least }];
  });
  if (faults.length > 0) throw refuse(pattern, faults);

  attributes += 5 * minimums.length;
  const conditions = slots.flatMap(({ tags, words, regex }) => [tags, words, regex]);
  return {
    slots: slots.map(prepare),
    ordered,
    type,
    tense,
    sentiment,
    minimums,
    rank: attributes + (ordered ? 10 : 0) + 0.5 * conditions.filter(Boolean).length,
    needsTagger: attributes > 0 || slots.some(({ tags }) => tags),
  };
}
