import type { CommandParser } from "../../command/types.js";
import { UniMessageError } from "../../error.js";
import { keyAsker, pathAsker } from "../dialogue/askers.js";
import type { Context, PromptOptions, Sendable } from "../run/context-types.js";
import { callHandler, HandlerChain, type LooseHandler } from "../run/handlers.js";
import { argumentAt, fullPath, pathTest } from "./paths.js";

function isHandler(value: unknown): value is LooseHandler {
  return typeof value === "function";
}

function checkHandler(value: unknown): LooseHandler {
  if (isHandler(value)) return value;
  throw new UniMessageError("invalid", "A handler must be a function.", {
    hint: 'Write it as in () => "pong".',
  });
}

/** The untyped implementation of `Matcher`. Each method adds a step to the handler chain. */
export class EventMatcher {
  protected readonly chain: HandlerChain;
  readonly remove: () => void;

  constructor(chain: HandlerChain, remove: () => void) {
    this.chain = chain;
    this.remove = remove;
  }

  handle(handler: LooseHandler): this {
    this.chain.steps.push({ handler: checkHandler(handler) });
    return this;
  }

  got(key: string, question?: Sendable, options?: PromptOptions): this {
    this.chain.steps.push((run) => {
      run.lastAsker = keyAsker(run, key, question, options);
      return Object.hasOwn(run.state, key) && run.state[key] !== undefined
        ? undefined
        : run.lastAsker();
    });
    return this;
  }
}

/** The untyped implementation of `CommandMatcher`. It adds the methods that take a path. */
export class PathMatcher extends EventMatcher {
  readonly command: CommandParser;

  constructor(chain: HandlerChain, remove: () => void, command: CommandParser) {
    super(chain, remove);
    this.command = command;
  }

  assign(path: string, ...rest: unknown[]): this {
    const handler = checkHandler(rest.pop());
    const fits = pathTest(this.command, this.chain.base, path, rest[0], rest[1] === true);
    this.chain.steps.push((run, context) =>
      run.result && fits(run.result) ? callHandler(run, context, handler) : undefined,
    );
    return this;
  }

  dispatch(path: string, value?: unknown, orNot = false): PathMatcher {
    const { command, chain: parent } = this;
    const fits = pathTest(command, parent.base, path, value, orNot);
    const chain = new HandlerChain(
      path === "$main" ? parent.base : fullPath(command, path, parent.base),
    );
    parent.branches = [...parent.branches, { chain, fits }];
    const remove = (): void => {
      parent.branches = parent.branches.filter((branch) => branch.chain !== chain);
    };
    return new PathMatcher(chain, remove, command);
  }

  gotPath(
    path: string,
    question?: Sendable,
    middleware?: (value: unknown, context: Context) => unknown,
    options?: PromptOptions,
  ): this {
    const { command, chain } = this;
    const full = argumentAt(command, path, chain.base).path;
    chain.steps.push((run, context) => {
      const map = middleware && ((value: unknown): unknown => middleware(value, context));
      const asker = pathAsker(run, command, full, question, map, options);
      run.lastAsker = asker;
      run.pathAskers ??= new Map();
      run.pathAskers.set(full, asker);
      return run.pathArgs?.has(full) ? undefined : asker();
    });
    return this;
  }
}
