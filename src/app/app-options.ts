import type { Pasted } from "../adapter/pasted.js";
import type { PlatformOptions } from "../bot/runtime.js";
import type { Locale } from "../command/define/definition.js";
import type { Dispatcher, Lifecycle } from "./dispatch/dispatcher.js";
import type { Extensions } from "./extension.js";

/** Spreads an app over several machines. `nats` from `unimessage/nats` makes one. */
export interface Cluster {
  /** A gateway holds the platform connections, and a worker runs the handlers. */
  readonly role: "gateway" | "worker";
  /** @internal Gives what starts and stops in place of the app's runtime. */
  attach(dispatcher: Dispatcher): Lifecycle;
}

/** How an app behaves. `X` is the list of its global extensions. */
export interface AppOptions<X extends Extensions = Extensions> extends PlatformOptions {
  /** The prefixes of commands that have none of their own. The default is `["/"]`. */
  readonly commandStart?: readonly string[];
  /** What joins the parts of a simple command's name, and `useCmdSep` adds. The default is `["."]`. */
  readonly commandSep?: readonly string[];
  /** The language of help and of answers to mistakes. The default is English. */
  readonly locale?: Locale;
  /** How long a prompt waits, in milliseconds. The default is 120,000. */
  readonly promptTimeout?: number;
  /**
   * What is handled in order. With `"thread"`, the threads and topics of one chat run side by side.
   * The default is `"chat"`.
   */
  readonly ordering?: "chat" | "thread";
  /** Adds a command that lists all commands: `help`, or the name given. */
  readonly helpCommand?: boolean | string;
  /** Extensions that join every matcher. */
  readonly extensions?: readonly [...X];
  /** Makes this process one of several. By default it is the only one, and needs no server. */
  readonly cluster?: Cluster;
}

type PastedKey = {
  [Key in keyof AppOptions]-?: number extends AppOptions[Key] ? Key : never;
}[keyof AppOptions];

/** {@link AppOptions} in which each number may also be a string, as `process.env` gives it. */
export interface PastedAppOptions<X extends Extensions = Extensions>
  extends Omit<AppOptions<X>, PastedKey | "downloads">,
    Pasted<Pick<AppOptions, PastedKey | "downloads">> {}
