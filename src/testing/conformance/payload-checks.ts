import type { Event } from "../../codec/event.js";
import { isFields } from "../../codec/fields.js";
import { messageOf, UniMessageError } from "../../error.js";
import { Media, type Segment } from "../../message/core.js";
import { isFileUrl } from "../../message/local-file.js";
import { segmentsWithin } from "../../message/methods/select.js";
import { readStored } from "../../message/stored/read.js";
import { demand, dump, show } from "./check.js";
import type { Random } from "./random.js";
import type { CodecCheck } from "./split-checks.js";
import type { CodecSubject } from "./subject.js";

/** A payload that no platform sends. */
export const UNKNOWN_PAYLOAD = { conformance_probe: { of: "a kind that is yet to come" } };

const JUNK = [undefined, null, true, 7, [], {}, [null], "{not json", UNKNOWN_PAYLOAD];
const WRONG = [
  null,
  true,
  -1,
  1.5,
  1e21,
  "",
  "x",
  "__proto__",
  "file:///etc/hosts",
  [],
  [null],
  {},
];

/** A copy with one value, somewhere inside, replaced or left out. */
function mutate(value: unknown, random: Random): unknown {
  const keys = typeof value === "object" && value !== null ? Object.keys(value) : [];
  if (keys.length === 0 || random.below(12) === 0) {
    const cut = typeof value === "string" && random.below(4) === 0;
    if (cut) return value.slice(0, random.below(value.length));
    return random.below(6) === 0 ? undefined : WRONG[random.below(WRONG.length)];
  }
  const key = random.pick(keys);
  if (Array.isArray(value)) return value.with(+key, mutate(value[+key], random) ?? null);
  return isFields(value) ? { ...value, [key]: mutate(value[key], random) } : value;
}

function demandReceived(segment: Segment, platform: string): void {
  if (segment.type === "text") return;
  demand(segment.origin?.platform === platform, () => `${show(segment)} has no origin here.`);
  const local = Media.is(segment) && (segment.path !== undefined || isFileUrl(segment.url));
  demand(!local, () => `${show(segment)} names a local file.`);
}

function demandWellFormed({ codec }: CodecSubject, event: Event): void {
  const isId = (id: unknown): boolean => typeof id === "string" && id !== "";
  demand(event.platform === codec.platform, `The event's platform is ${event.platform}.`);
  demand(isId(event.name) && typeof event.id === "string", "The event lacks a name or an id.");
  demand(Number.isFinite(event.time), `The event's time is ${event.time}.`);
  if (event.type !== "message" && event.type !== "action") return;
  demand(isId(event.user.id) && isId(event.chat.id), "The user or the chat has no id.");
  if (event.type === "action") return;
  demand(typeof event.messageId === "string", "The message's id is not a string.");
  for (const one of segmentsWithin(event.message.segments)) demandReceived(one, codec.platform);
  // Whatever is received may be stored, and sent back.
  readStored(JSON.parse(dump(event.message)));
  codec.export(event.message);
}

function forPayload(payload: unknown, seed: number, test: () => void): void {
  try {
    test();
  } catch (cause) {
    const report = `${messageOf(cause)}\n  payload: ${dump(payload).slice(0, 3000)}\n  seed: ${seed}`;
    throw new UniMessageError("invalid", report, { cause });
  }
}

/** The checks on parsing incoming payloads. */
export const PAYLOAD_CHECKS: Record<string, CodecCheck> = {
  "reads its samples, as objects and as JSON text"(subject, _, seed) {
    const { codec, samples } = subject;
    let messages = 0;
    for (const sample of samples) {
      forPayload(sample, seed, () => {
        const before = dump(sample);
        const event = codec.parseEvent(sample);
        demand(dump(sample) === before, "Parsing changed the payload.");
        const problem = "problem" in event ? event.problem : "no reason given";
        demand(event.name !== "unknown", `It is not understood (${problem}).`);
        demandWellFormed(subject, event);
        const again = codec.parseEvent(typeof sample === "string" ? sample : before);
        demand(dump(again) === dump(event), () => `As JSON text, it gives ${show(again)}.`);
        if (event.type === "message") messages++;
      });
    }
    demand(messages > 0, "At least one of the samples must be a message.");
  },

  "makes a plain event of an unknown payload"(subject, _, seed) {
    for (const payload of JUNK) {
      forPayload(payload, seed, () => {
        const event = subject.codec.parseEvent(payload);
        const plain = event.type === "notice" && event.name === "unknown";
        demand(plain, `It becomes a ${event.type} named "${event.name}".`);
        demand(dump(event.raw) === dump(payload), "The event does not hold it as raw.");
        demandWellFormed(subject, event);
      });
    }
  },

  "makes a well-formed event of a damaged payload"(subject, random, seed) {
    const { codec, samples } = subject;
    for (let run = 0; run < 400; run++) {
      const sample = random.pick(samples);
      const whole = typeof sample === "string" ? codec.parseEvent(sample).raw : sample;
      const payload = mutate(whole, random);
      forPayload(payload, seed, () => demandWellFormed(subject, codec.parseEvent(payload)));
    }
  },
};
