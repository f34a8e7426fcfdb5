import type { KeyObject } from "node:crypto";
import {
  asFields,
  asId,
  asList,
  asString,
  type BotIdentity,
  RecentMap,
  required,
  TokenCache,
} from "../../src/adapter/index.js";
import { PlatformError, UniMessageError } from "../../src/message/core.js";
import { handleOf } from "./native.js";
import type { GitHubHost, Rest } from "./rest.js";

const HOUR = 3_600_000;

type Call<T> = (token: string | undefined) => Promise<T>;

/** Where the tokens for calls come from. */
export interface Credentials {
  identify(): Promise<BotIdentity>;
  /** Runs a call with the token for a repository, given as `owner/name`, or for none. */
  use<T>(repository: string | undefined, call: Call<T>): Promise<T>;
  /** Runs a call about the App itself. */
  asApp<T>(call: Call<T>): Promise<T>;
  /** Records which installation delivered a repository's event. */
  note?(repository: string, installation: string): void;
}

export function hasStatus(error: unknown, ...statuses: number[]): boolean {
  return error instanceof PlatformError && statuses.includes(error.status ?? 0);
}

function identityOf(id: unknown, login: unknown): BotIdentity {
  const name = required(asString(login), "login");
  return { id: required(asId(id), "id"), name, handle: handleOf(name) };
}

function tokenCredentials(rest: Rest, token: string): Credentials {
  return {
    use: (_, call) => call(token),
    asApp: (call) => call(token),
    async identify() {
      try {
        const { id, login } = asFields(await rest.call(token, "GET", "/user"));
        return identityOf(id, login);
      } catch (error) {
        if (!hasStatus(error, 403) || asFields(error).code !== "refused") throw error;
      }
      // A workflow's token belongs to no user, so only GraphQL can identify it.
      const data = await rest.graphql(token, { query: "{ viewer { databaseId login } }" });
      const { databaseId, login } = asFields(asFields(data).viewer);
      return identityOf(databaseId, login);
    },
  };
}

function readKey(pem: string): KeyObject {
  const hint = "Give the text of the .pem file that GitHub generated, not its path.";
  const message = 'github: the config key "privateKey" is not an RSA private key.';
  try {
    // Environment variables often hold line breaks as a backslash and an "n".
    const key = process
      .getBuiltinModule("node:crypto")
      .createPrivateKey(pem.replaceAll("\\n", "\n"));
    if (key.asymmetricKeyType === "rsa") return key;
  } catch (cause) {
    throw new UniMessageError("config", message, { hint, cause });
  }
  throw new UniMessageError("config", message, { hint });
}

/** A GitHub App, which has a token for each account that installed it. */
class AppCredentials implements Credentials {
  readonly #host: GitHubHost;
  readonly #rest: Rest;
  readonly #jwt: TokenCache;
  readonly #installations = new RecentMap<string, string>(10_000);
  readonly #tokens = new RecentMap<string, TokenCache>(1000);
  #default: string | undefined;

  constructor(host: GitHubHost, rest: Rest) {
    const { appId, privateKey = "", installationId } = host.config;
    const key = readKey(privateKey);
    this.#host = host;
    this.#rest = rest;
    this.#default = asId(installationId);
    const issue = async () => {
      // Both times have a margin of one minute for clock skew.
      const now = Math.floor(Date.now() / 1000);
      const signed = [
        { alg: "RS256", typ: "JWT" },
        { iat: now - 60, exp: now + 540, iss: appId },
      ]
        .map((part) => Buffer.from(JSON.stringify(part)).toString("base64url"))
        .join(".");
      const signature = process
        .getBuiltinModule("node:crypto")
        .sign("sha256", Buffer.from(signed), key);
      return { token: `${signed}.${signature.toString("base64url")}`, expiresIn: 480_000 };
    };
    this.#jwt = new TokenCache(issue, { onToken: (token) => host.hide(token) });
  }

  async identify(): Promise<BotIdentity> {
    const slug = required(asString(asFields(await this.#ask("GET", "/app")).slug), "slug");
    // Comments carry the id of the App's user, which the App's own token cannot look up.
    const path = `/users/${encodeURIComponent(`${slug}[bot]`)}`;
    const lookUp: Call<unknown> = (token) => this.#rest.call(token, "GET", path);
    const { id, login } = asFields(await this.use(undefined, lookUp));
    return identityOf(id, login);
  }

  async use<T>(repository: string | undefined, call: Call<T>): Promise<T> {
    const installation = await this.#installationOf(repository);
    if (installation === undefined) return call(undefined);
    try {
      return await this.#tokensOf(installation).use(call);
    } catch (error) {
      // The App may have been reinstalled, which gives the installation a new id.
      if (repository && hasStatus(error, 404)) this.#installations.delete(repository.toLowerCase());
      throw error;
    }
  }

  async asApp<T>(call: Call<T>): Promise<T> {
    return call(await this.#jwt.get());
  }

  note(repository: string, installation: string): void {
    this.#installations.set(repository.toLowerCase(), installation);
  }

  #ask(method: string, path: string): Promise<unknown> {
    return this.asApp((token) => this.#rest.call(token, method, path));
  }

  async #installationOf(repository: string | undefined): Promise<string | undefined> {
    try {
      if (repository === undefined) {
        this.#default ??= asList(await this.#ask("GET", "/app/installations?per_page=100"))
          .map(asFields)
          .flatMap(({ id, suspended_at }) => (suspended_at ? [] : [asId(id)]))[0];
        return this.#default;
      }
      const known = this.#installations.get(repository.toLowerCase());
      if (known !== undefined) return known;
      const { id } = asFields(await this.#ask("GET", `/repos/${repository}/installation`));
      const found = required(asId(id), "installation.id");
      this.note(repository, found);
      return found;
    } catch (error) {
      if (!repository || !hasStatus(error, 404)) throw asPreparation(error);
      const hint = "Install it there, or check the repository's name.";
      const message = `github: the App is not installed on ${repository}.`;
      throw new PlatformError("refused", message, { hint, cause: error });
    }
  }

  #tokensOf(installation: string): TokenCache {
    const issue = async () => {
      const path = `/app/installations/${installation}/access_tokens`;
      const { token, expires_at } = asFields(await this.#ask("POST", path));
      const left = Date.parse(asString(expires_at) ?? "") - Date.now();
      return { token: required(asString(token), "token"), expiresIn: left > 0 ? left : HOUR };
    };
    const tokens =
      this.#tokens.get(installation) ??
      new TokenCache(issue, { onToken: (token) => this.#host.hide(token) });
    this.#tokens.set(installation, tokens);
    return tokens;
  }
}

/**
 * Turns `outcome_unknown` from a look-up into `not_sent`, as the call that needed it was not made.
 */
export function asPreparation(error: unknown): unknown {
  if (!(error instanceof PlatformError) || error.code !== "outcome_unknown") return error;
  return new PlatformError("not_sent", error.message, { status: error.status, cause: error });
}

export function credentialsOf(host: GitHubHost, rest: Rest): Credentials {
  const { token } = host.config;
  return token === undefined ? new AppCredentials(host, rest) : tokenCredentials(rest, token);
}
