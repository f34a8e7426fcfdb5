import type { Token } from "../define/definition.js";
import type { TypeModel } from "../define/model.js";
import { alike, narrow, withoutInvisible, withoutStop } from "./fold.js";

/** A program's own type gets only the width changed, as a dash or a comma may mean something to it. */
function narrowFor({ kind }: TypeModel, word: string): string {
  const isOwn = kind === "regex" || kind === "schema" || kind === "custom";
  return isOwn ? withoutInvisible(word).replace(/[！-～]+/g, narrow) : narrow(word);
}

function convertWord(type: TypeModel, word: string, typed: string): unknown {
  if (!type.choices && !type.members && narrow(word) === typed) return undefined;
  const members = type.members ?? [type];
  const choices = members.flatMap((member) => member.choices ?? []);
  const chosen = new Set(alike(word, choices, (choice) => choice).map(type.convert));
  // Where the choices are "mb" and "Mb", "MB" is neither.
  if (chosen.size > 0) return chosen.size === 1 ? [...chosen][0] : undefined;
  for (const member of members) {
    for (const form of new Set([withoutInvisible(word), narrowFor(member, word)])) {
      const value = form === typed || form === "" ? undefined : member.convert(form);
      if (value !== undefined) return value;
    }
  }
  return undefined;
}

/**
 * Converts a token that its type refused as it was typed, ignoring invisible marks, width and the
 * case of a choice. The last word of a message may also end in a full stop.
 */
export function convertLoosely(type: TypeModel, token: Token, isLast: boolean): unknown {
  if (typeof token !== "string") return undefined;
  const value = convertWord(type, token, token);
  if (value !== undefined || !isLast) return value;
  const word = withoutStop(token);
  return word === token ? undefined : convertWord(type, word, token);
}

/**
 * Converts the last word of a message. A full stop does not hide a number or a date, which a later
 * argument would otherwise take as text.
 */
export function convertLast(type: TypeModel, word: string): unknown {
  const { kind } = type;
  if (kind === "url") return type.convert(word.replace(/[。．｡]$/, ""));
  const isNumeric = kind === "int" || kind === "float" || kind === "datetime";
  return type.convert(word) ?? (isNumeric ? type.convert(withoutStop(word)) : undefined);
}
