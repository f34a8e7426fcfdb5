export { App } from "./app.js";
export type { AppOptions, Cluster } from "./app-options.js";
export type { Extension } from "./extension.js";
export type { CommandMatcher, Matcher } from "./matcher/types.js";
export type {
  CommandOptions,
  CompletionOptions,
  ErrorHook,
  MatcherOptions,
  Middleware,
} from "./options.js";
export type {
  CommandContext,
  Context,
  ContextSendOptions,
  Handler,
  Match,
  PromptOptions,
  Sendable,
} from "./run/context-types.js";
