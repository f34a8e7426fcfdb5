import * as z from "zod/mini";
import { backoffDelay, sleep } from "../../base/backoff.js";
import { UniMessageError } from "../../error.js";
import { randomId } from "../ids.js";
import { FORMAT, readRecord, readWireJson, writeWireJson } from "../json.js";
import { AnswerCache } from "./answer-cache.js";
import { type NatsLink, REQUEST_TIMEOUT } from "./connection.js";
import { offer, pull } from "./transfer.js";
import { packError, unpackError, WireError } from "./wire-error.js";

// A call between processes may take minutes, and NATS may lose the request or the response. So the
// caller retries until it has a response, and the receiver deduplicates requests by their id.

const RETRY = { min: 50, max: 500 };

/** A small body is in the message. A large one is fetched in chunks from the subject `at`. */
const carried = { body: z.optional(z.unknown()), at: z.optional(z.string()) };
const CallRequest = z.object({ ...carried, id: z.string(), again: z.boolean() });
const CallAnswer = z.object({
  ...carried,
  kind: z.enum(["result", "error", "later"]),
});

/** Thrown by a handler that cannot serve a call now. The caller retries. */
export class RetryLater extends Error {}

/** Keeps a body as text if it fits in one message. Otherwise encodes it once, for all retries. */
function packBody(link: NatsLink, body: string): string | Uint8Array {
  const fits = body.length * 3 < link.capacity || Buffer.byteLength(body) < link.capacity;
  return fits ? body : Buffer.from(body);
}

function carry(
  link: NatsLink,
  head: string,
  body: string | Uint8Array,
  offers?: (() => void)[],
): string {
  if (typeof body === "string") return `{"v":${FORMAT},${head},"body":${body}}`;
  const { at, withdraw } = offer(link, body);
  offers?.push(withdraw);
  return `{"v":${FORMAT},${head},"at":"${at}"}`;
}

async function fetchBody(link: NatsLink, at: string): Promise<unknown> {
  const chunks: Uint8Array[] = [];
  try {
    for await (const chunk of pull(link, at)) chunks.push(chunk);
  } catch {
    throw new RetryLater("a large message broke off");
  }
  return readWireJson(Buffer.concat(chunks));
}

/** Serves a call. `again` means that it is a retry, which another process may already have run. */
export type CallHandler = (body: unknown, again: boolean) => Promise<unknown>;

interface CallReply {
  readonly kind: z.infer<typeof CallAnswer>["kind"];
  readonly body: string;
}

/** Serves the calls at a subject, and deduplicates retries. Call the returned function to stop. */
export function serveCalls(link: NatsLink, subject: string, handler: CallHandler): () => void {
  /** For each running call, the reply subject of its latest request. */
  const running = new Map<string, string>();
  const answered = new AnswerCache<CallReply>();
  const send = (to: string, { kind, body }: CallReply): void => {
    if (!link.closed.aborted) link.tell(to, carry(link, `"kind":"${kind}"`, packBody(link, body)));
  };
  const run = async ({ body, at, again }: z.infer<typeof CallRequest>): Promise<CallReply> => {
    try {
      const result = await handler(at ? await fetchBody(link, at) : body, again);
      return { kind: "result", body: writeWireJson({ result }) };
    } catch (error) {
      if (error instanceof RetryLater) return { kind: "later", body: writeWireJson(error.message) };
      return { kind: "error", body: writeWireJson(packError(error)) };
    }
  };
  return link.listen(subject, ({ data, reply }) => {
    if (!reply) return;
    const question = readRecord(CallRequest, data, "a call");
    const { id } = question;
    const known = answered.get(id);
    if (known) return send(reply, known);
    const isNew = !running.has(id);
    running.set(id, reply);
    if (!isNew) return;
    void run(question).then((result) => {
      send(running.get(id) ?? reply, result);
      running.delete(id);
      if (result.kind !== "later") answered.set(id, result);
    });
  });
}

/**
 * Why a call has no response yet: `"unheard"` if nobody is subscribed, `"silence"` after a timeout
 * or another transport error, and `later` if the receiver threw `RetryLater`.
 */
export type Delay = "unheard" | "silence" | { readonly later: string };

/**
 * Makes a call, with retries. `onDelay` is called after each failed attempt, and throws to give up.
 */
export async function call(
  link: NatsLink,
  subject: string,
  body: unknown,
  onDelay: (delay: Delay) => void,
): Promise<unknown> {
  const offers: (() => void)[] = [];
  try {
    return await requestWithRetry(
      link,
      subject,
      packBody(link, writeWireJson(body)),
      offers,
      onDelay,
    );
  } finally {
    for (const withdraw of offers) withdraw();
  }
}

async function requestWithRetry(
  link: NatsLink,
  subject: string,
  body: string | Uint8Array,
  offers: (() => void)[],
  onDelay: (delay: Delay) => void,
): Promise<unknown> {
  const id = randomId();
  for (let attempt = 0, again = false; ; attempt++) {
    if (link.closed.aborted) {
      const code = again ? "outcome_unknown" : "stopped";
      throw new UniMessageError(code, "nats: the app stopped before a call was answered.");
    }
    let delay: Delay;
    try {
      const question = carry(link, `"id":"${id}","again":${again}`, body, offers);
      const { data } = await link.nc.request(subject, question, { timeout: REQUEST_TIMEOUT });
      const { kind, at, body: inline } = readRecord(CallAnswer, data, "an answer");
      const answer = at ? await fetchBody(link, at) : inline;
      if (kind === "result") return Object(answer).result;
      if (kind === "error") throw new RemoteFailure(unpackError(z.parse(WireError, answer)));
      delay = { later: String(answer) };
    } catch (error) {
      if (error instanceof RemoteFailure) throw error.error;
      if (error instanceof UniMessageError) throw error;
      delay = link.unheard(error) ? "unheard" : "silence";
      again ||= delay === "silence";
    }
    // After a timeout, the receiver may still be reading the body, so keep it available.
    if (delay !== "silence") offers.pop()?.();
    onDelay(delay);
    await sleep(delay === "silence" ? RETRY.min : backoffDelay(attempt, RETRY), link.closed);
  }
}

/** Wraps the receiver's error, so that it is not mistaken for a NATS error and retried. */
class RemoteFailure {
  constructor(readonly error: Error) {}
}
