import type { Codec } from "../codec/codec.js";
import type { BotRuntime } from "./runtime.js";

/** A platform with its config, ready to be given to an app. */
export interface Adapter {
  readonly platform: string;
  readonly codec: Codec;
  /** @internal Registers its secrets, and gives its connection to one app, not yet started. */
  attach(runtime: BotRuntime): AdapterHandle;
}

/** An adapter's life inside one app. */
export interface AdapterHandle {
  start(): Promise<void>;
  /** Takes no more events, but can still send. */
  halt(): void;
  close(): Promise<void>;
}

/** A path that `app.fetch` serves. */
export interface FetchRoute {
  matches(path: string): boolean;
  handle(request: Request): Promise<Response>;
}

/** The adapters of one app while it runs, and the webhook paths that they serve. */
export class Connections {
  readonly routes = new Set<FetchRoute>();
  #handles: AdapterHandle[] = [];

  async start(handles: AdapterHandle[]): Promise<void> {
    this.#handles = handles;
    await Promise.all(handles.map((handle) => handle.start()));
  }

  /** Makes every adapter take no more events. Call the function that it gives to close them. */
  halt(): () => Promise<unknown> {
    const handles = this.#handles.splice(0);
    for (const handle of handles) handle.halt();
    return () => Promise.all(handles.map((handle) => handle.close()));
  }

  /** Answers a webhook request. */
  async fetch(request: Request): Promise<Response> {
    const { pathname } = new URL(request.url);
    for (const route of this.routes) if (route.matches(pathname)) return route.handle(request);
    return new Response("No adapter has a webhook at this path.", { status: 404 });
  }
}
