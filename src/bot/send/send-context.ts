import type { FileContent } from "../../driver/files/file-content.js";
import { PlatformError, UniMessageError } from "../../error.js";
import type { ExportResult, Loss, Media, OutgoingMedia } from "../../message/core.js";
import type { SendContext } from "../api.js";
import { inspectFile, mismatchOf } from "../media/inspect.js";
import type { Target } from "../target.js";
import type { Delivery } from "./backend.js";
import { sourceOf, withRefusal } from "./refusals.js";

/** Exports one medium as the bot would for a chat. */
export type MediaExporter = (media: Media, target: Target) => ExportResult;

/**
 * What the failure to fetch a file means for the send that needed it. That send has not left, and
 * neither a wait nor a refusal of credentials concerns the platform that it goes to.
 */
function beforeSending(error: unknown): unknown {
  if (!(error instanceof PlatformError)) return error;
  const { code, message, status, answer, retryAfter } = error;
  const passing = code === "outcome_unknown" || code === "rate_limited";
  if (!passing && code !== "unauthorized") return error;
  const details = { status, answer, retryAfter, cause: error };
  return new PlatformError(passing ? "not_sent" : "refused", message, details);
}

function forbidden(reason: string): UniMessageError {
  return new UniMessageError("loss", `The message cannot be shown whole: ${reason}.`, {
    hint: 'Change the message, or use fallback "auto".',
  });
}

/** Marks the failure to read a medium, so that its part can go with a note in its place. */
function unfetched(thrown: unknown, media: OutgoingMedia): unknown {
  const error = beforeSending(thrown);
  // A path that names no file is the program's mistake, and a stop is not the medium's fault.
  if (!(error instanceof UniMessageError) || ["invalid", "stopped"].includes(error.code))
    return error;
  return withRefusal(error, { content: ["media"], source: sourceOf(media) });
}

/** What the attempts at one part share: its key, and the files that they open. */
export class PartContext implements SendContext {
  /** What the adapter reported, by reason, as a retry reports it again. */
  lost: Map<string, Omit<Loss, "index">> | undefined;
  readonly #delivery: Delivery;
  readonly #index: number;
  readonly #export: MediaExporter;
  #key: string | undefined;
  #opened: FileContent[] | undefined;

  constructor(delivery: Delivery, index: number, exporter: MediaExporter) {
    this.#delivery = delivery;
    this.#index = index;
    this.#export = exporter;
  }

  get question(): boolean {
    const { question = false, parts } = this.#delivery;
    return question && this.#index === parts.length - 1;
  }

  get isDraft(): boolean {
    return this.#delivery.isDraft ?? false;
  }

  get key(): string {
    const { createHash, randomBytes } = process.getBuiltinModule("node:crypto");
    const { key, target } = this.#delivery;
    this.#key ??=
      key === undefined
        ? randomBytes(12).toString("hex")
        : createHash("sha256")
            .update(`${target.id}\n${key}\n${this.#index}`)
            .digest("hex")
            .slice(0, 24);
    return this.#key;
  }

  /** Bound when it is read, as adapters pass it on and most parts have no file. */
  get open(): SendContext["open"] {
    return (media) => this.#open(media);
  }

  async #open(media: OutgoingMedia): Promise<FileContent> {
    this.#opened ??= [];
    const opened = this.#opened;
    const failed = (error: unknown): unknown => unfetched(error, media);
    const { open, revisable, target } = this.#delivery;
    const unread = await open(media).catch((error: unknown) => Promise.reject(failed(error)));
    const [facts, file] = await inspectFile(media.type, unread, failed);
    // Of files opened side by side, one can arrive after another's failure has ended the attempt.
    if (this.#opened === opened) opened.push(file);
    else discard(file);
    const source = sourceOf(media);
    if (!revisable || source === undefined) return file;
    const mismatch = mismatchOf(media, facts, (one) => this.#export(one, target));
    if (mismatch === undefined) return file;
    throw withRefusal(forbidden(mismatch), { content: ["media"], source, facts });
  }

  lose(loss: Omit<Loss, "index">, options?: { readonly ahead?: boolean }): void {
    if (options?.ahead && this.#delivery.forbid) throw forbidden(loss.reason);
    this.lost ??= new Map();
    this.lost.set(loss.reason, loss);
  }

  /** Frees the downloads of an attempt that is over, however far it read them. */
  release(): void {
    this.#opened?.forEach(discard);
    this.#opened = undefined;
  }
}

function discard({ body }: FileContent): void {
  if (body instanceof Uint8Array) return;
  if ("destroy" in body && typeof body.destroy === "function") body.destroy();
  else if ("return" in body) body[Symbol.asyncIterator]().return?.().catch(ignore);
}

/** A body that fails to close has nothing more to give or to tell. */
function ignore(): undefined {}
