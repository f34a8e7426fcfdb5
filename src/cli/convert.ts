import { once } from "node:events";
import { open } from "node:fs/promises";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import type { Codec } from "../codec/codec.js";
import type { Event } from "../codec/event.js";
import { asFields, isFields } from "../codec/fields.js";
import { messageOf, UniMessageError } from "../error.js";
import { type Fallback, UniMessage } from "../message/index.js";
import { toBase64 } from "../message/stored/base64.js";
import { type JsonEntry, readJsonValues } from "./json-values.js";
import { type Line, readLines } from "./lines.js";
import { loadCodec, platformIds } from "./platforms.js";
import { report, type Shell, usageError } from "./subcommand.js";

const FALLBACKS: readonly Fallback[] = ["auto", "text", "ignore", "forbid"];

export function help(): string {
  return `Usage: unimessage convert --from <platform|uni|markdown> --to <platform|uni> [file]

Reads the file or standard input, and prints one line of JSON for each message.

Options:
  -f, --from <platform>  Event payloads: one JSON value, a list of them, or JSON Lines
      --from uni         Arrays of segments, or what --to uni printed
      --from markdown    Text, all of which is one message
  -t, --to <platform>    Print {parts, losses}: the API calls, and what they cannot show
      --to uni           Print the event with its message
      --fallback <mode>  For what a platform cannot show: ${FALLBACKS.join(", ")}
  -h, --help             Show this text

Platforms:
${platformIds()
  .join(", ")
  .replace(/(.{1,76})(?: |$)/g, "  $1\n")}
A bad line is reported on standard error, the rest still convert, and the exit code is 1.

Example:
  echo '**Hello** there' | unimessage convert --from markdown --to telegram
`;
}

function oneOf<Choice extends string>(
  option: string,
  given: string | undefined,
  choices: readonly Choice[],
): Choice {
  const chosen = choices.find((choice) => choice === given?.toLowerCase());
  if (chosen) return chosen;
  const fault = given === undefined ? "is missing" : `cannot be "${given}"`;
  throw usageError(`--${option} ${fault}. Use one of: ${choices.join(", ")}.`);
}

async function openInput(file: string, shell: Shell): Promise<AsyncIterable<Uint8Array>> {
  if (file === "-") {
    if (shell.stdin.isTTY) report(shell, "Reading what you type. Ctrl-D ends it.");
    return shell.stdin;
  }
  const handle = await open(resolve(shell.cwd(), file)).catch((cause: unknown) => {
    const why = asFields(cause).code === "ENOENT" ? "there is no such file" : messageOf(cause);
    throw new UniMessageError("invalid", `Cannot read ${file}: ${why}.`, { cause });
  });
  if (!(await handle.stat()).isDirectory()) return handle.createReadStream();
  await handle.close();
  throw new UniMessageError("invalid", `Cannot read ${file}: it is a folder.`);
}

/**
 * Reads the whole input as one value. If a line is unreadable, yields only that error, so that half
 * a document is never converted.
 */
async function* readDocument(lines: AsyncIterable<Line>): AsyncGenerator<JsonEntry> {
  const texts: string[] = [];
  for await (const { number, text, fault } of lines) {
    if (fault) return yield { line: number, fault };
    texts.push(text);
  }
  if (texts.some((text) => text.trim() !== "")) yield { line: 1, value: texts.join("\n") };
}

/** An event, or a message that came without one. */
type Item = Event | { readonly message: UniMessage };

function readItem(value: unknown, from: string, codec: Codec | undefined): Item {
  if (from === "markdown") return { message: UniMessage.markdown(String(value)) };
  if (codec) {
    if (isFields(value)) return codec.parseEvent(value);
    throw new UniMessageError("invalid", `A ${from} payload must be a JSON object.`);
  }
  return { message: UniMessage.fromJSON(asFields(value).message ?? value) };
}

/** The messages in one JSON value: itself, or its members if it is a list of messages. */
function membersOf(value: unknown, from: string): readonly unknown[] {
  if (!Array.isArray(value)) return [value];
  return from !== "uni" || Array.isArray(value[0]) ? value : [value];
}

function notUnderstood(item: Item): string | undefined {
  if (!("name" in item) || item.name !== "unknown") return undefined;
  const why = ("problem" in item && item.problem) || "Check --from, and give the whole payload.";
  return `This is no ${item.platform} event that the codec knows. ${why}`;
}

function toLine(result: unknown): string {
  const text = JSON.stringify(result, (_key, value: unknown) => {
    if (value instanceof Uint8Array) return toBase64(value);
    return typeof value === "bigint" ? String(value) : value;
  });
  return `${text}\n`;
}

export async function run(args: string[], shell: Shell): Promise<number> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      from: { type: "string", short: "f" },
      to: { type: "string", short: "t" },
      fallback: { type: "string", default: "auto" },
    },
  });
  const ids = platformIds();
  const from = oneOf("from", values.from, ["uni", "markdown", ...ids]);
  const to = oneOf("to", values.to, ["uni", ...ids]);
  const fallback = oneOf("fallback", values.fallback, FALLBACKS);
  if (positionals.length > 1) throw usageError("Give one file, or none for standard input.");
  const [source, target] = await Promise.all(
    [from, to].map((id) => (ids.includes(id) ? loadCodec(id) : undefined)),
  );

  const convert = (value: unknown, place: string): string | undefined => {
    const item = readItem(value, from, source);
    const doubt = notUnderstood(item);
    if (!target) {
      if (doubt) report(shell, `${place}: warning: ${doubt}`);
      return toLine(item);
    }
    if (doubt) throw new UniMessageError("invalid", doubt);
    if ("message" in item && item.message) return toLine(target.export(item.message, { fallback }));
    report(shell, `${place}: skipped: The event holds no message.`);
    return undefined;
  };

  let exitCode = 0;
  let empty = true;
  const fail = (place: string, fault: string): undefined => {
    report(shell, `${place}: ${fault}`);
    exitCode = 1;
  };
  const lines = readLines(await openInput(positionals[0] ?? "-", shell));
  for await (const entry of from === "markdown" ? readDocument(lines) : readJsonValues(lines)) {
    empty = false;
    if ("fault" in entry) {
      fail(`line ${entry.line}`, entry.fault);
      continue;
    }
    const members = membersOf(entry.value, from);
    for (const [index, value] of members.entries()) {
      const place = `line ${entry.line}${members.length > 1 ? `, item ${index + 1}` : ""}`;
      let output: string | undefined;
      try {
        output = convert(value, place);
      } catch (error) {
        fail(place, messageOf(error));
      }
      if (output && !shell.stdout.write(output)) await once(shell.stdout, "drain");
    }
  }
  if (empty) report(shell, "warning: The input is empty.");
  return exitCode;
}
