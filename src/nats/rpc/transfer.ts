import * as z from "zod/mini";
import { sleep } from "../../base/backoff.js";
import { type FileContent, sizeOf } from "../../driver/files/file-content.js";
import { PlatformError } from "../../error.js";
import { check, readWireJson, writeWireJson } from "../json.js";
import { type NatsLink, REQUEST_TIMEOUT } from "./connection.js";
import { packError, unpackError, WireError } from "./wire-error.js";

// Bytes of any length pass between processes in chunks, which the reader asks for by number.

const MAX_CHUNK = 256 * 1024;
/** An offer that nobody reads for this many milliseconds is withdrawn. */
const IDLE = 120_000;
/** The most requests that may find no subscriber before a reader gives up. */
const MAX_UNHEARD = 12;
const CANCEL = "cancel";
/** The first byte of each response. */
const [MORE, END, FAILED] = [0, 1, 2];

type Body = FileContent["body"];

function frame(kind: number, bytes: Uint8Array = new Uint8Array()): Uint8Array {
  return Buffer.concat([Uint8Array.of(kind), bytes]);
}

/** Lets another process read a body once, at the subject `at`. `withdraw` frees it early. */
export function offer(link: NatsLink, body: Body): { at: string; withdraw(): void } {
  const subject = link.inbox();
  const size = Math.min(MAX_CHUNK, link.capacity);
  const source = body instanceof Uint8Array ? undefined : body[Symbol.asyncIterator]();
  let rest = body instanceof Uint8Array ? body : new Uint8Array();
  let last: { number: string; answer: Promise<Uint8Array> } | undefined;
  const next = async (): Promise<Uint8Array> => {
    try {
      while (rest.length === 0) {
        const read = await source?.next();
        if (!read || read.done) return frame(END);
        rest = read.value;
      }
    } catch (error) {
      return frame(FAILED, Buffer.from(writeWireJson(packError(error))));
    }
    const chunk = rest.subarray(0, size);
    rest = rest.subarray(size);
    return frame(MORE, chunk);
  };
  const withdraw = (): void => {
    clearTimeout(timer);
    unlisten();
    source?.return?.().catch((error) => link.trouble("A file was not closed", error));
  };
  const timer = setTimeout(withdraw, IDLE).unref();
  const unlisten = link.listen(subject, (message) => {
    const number = message.string();
    const { reply } = message;
    if (number === CANCEL || !reply) return withdraw();
    timer.refresh();
    if (last?.number !== number) last = { number, answer: next() };
    void last.answer.then((answer) => link.tell(reply, answer));
  });
  return { at: subject, withdraw };
}

async function requestChunk(link: NatsLink, subject: string, number: number): Promise<Uint8Array> {
  const deadline = performance.now() + IDLE;
  for (let unheard = 0; ; ) {
    try {
      return (await link.nc.request(subject, String(number), { timeout: REQUEST_TIMEOUT })).data;
    } catch (cause) {
      if (link.unheard(cause)) unheard++;
      if (unheard >= MAX_UNHEARD || link.closed.aborted || performance.now() > deadline) {
        const text = "nats: a file broke off, as the process that had it no longer answers.";
        throw new PlatformError("not_sent", text, { cause });
      }
      await sleep(250, link.closed);
    }
  }
}

/** Reads what another process has offered. */
export function pull(link: NatsLink, subject: string): AsyncIterableIterator<Uint8Array> {
  let number = 0;
  let over = false;
  const finish = async (): Promise<IteratorResult<Uint8Array>> => {
    if (!over) link.tell(subject, CANCEL);
    over = true;
    return { done: true, value: undefined };
  };
  // Not a generator: one that was never started would not pass `return` on.
  const chunks: AsyncIterableIterator<Uint8Array> = {
    [Symbol.asyncIterator]: () => chunks,
    async next() {
      if (over) return finish();
      const answer = await requestChunk(link, subject, number++);
      const value = answer.subarray(1);
      if (answer[0] === MORE) return { done: false, value };
      const end = finish();
      if (answer[0] === END) return end;
      throw unpackError(check(WireError, readWireJson(value), "a file's error"));
    },
    return: finish,
  };
  return chunks;
}

const OfferedFile = z.object({
  name: z.string(),
  mimeType: z.string(),
  size: z.optional(z.number()),
  at: z.string(),
});

export function offerFile(link: NatsLink, file: FileContent): z.infer<typeof OfferedFile> {
  const { name, mimeType, body } = file;
  return { name, mimeType, size: sizeOf(file), at: offer(link, body).at };
}

export function pullFile(link: NatsLink, offered: unknown): FileContent {
  const { at, ...labels } = check(OfferedFile, offered, "an offered file");
  return { ...labels, body: pull(link, at) };
}
