import { asFields, asId, required } from "../../src/adapter/index.js";
import type { Credentials } from "./auth.js";
import type { Comments, Place, Reaction } from "./place.js";
import type { Rest } from "./rest.js";

/**
 * Comments in a thread are review comments. A pull request's main conversation uses the issues API.
 */
const pathOf = ({ thread }: Place, id: string): string =>
  `${thread === undefined ? "issues" : "pulls"}/comments/${id}`;

/** The comments of issues, pull requests and review threads. */
export class Issues implements Comments {
  constructor(
    private readonly rest: Rest,
    private readonly credentials: Credentials,
  ) {}

  create(place: Place, body: string): Promise<string | undefined> {
    const { number, thread } = place;
    const path =
      thread === undefined
        ? `issues/${number}/comments`
        : `pulls/${number}/comments/${thread}/replies`;
    return this.#call(place, "POST", path, { body });
  }

  async author(place: Place, id: string): Promise<string | undefined> {
    const path = `/repos/${place.repository}/${pathOf(place, id)}`;
    const comment = await this.credentials.use(place.repository, (token) =>
      this.rest.call(token, "GET", path),
    );
    return asId(asFields(asFields(comment).user).id);
  }

  async update(place: Place, id: string, body: string): Promise<void> {
    await this.#call(place, "PATCH", pathOf(place, id), { body });
  }

  async delete(place: Place, id: string): Promise<void> {
    await this.#call(place, "DELETE", pathOf(place, id));
  }

  /** Removing a reaction needs its id, which adding the same reaction again returns. */
  async react(place: Place, id: string, { rest }: Reaction, add: boolean): Promise<void> {
    const path = `${pathOf(place, id)}/reactions`;
    const reaction = await this.#call(place, "POST", path, { content: rest });
    if (!add) await this.#call(place, "DELETE", `${path}/${required(reaction, "reaction.id")}`);
  }

  /** Makes a call, and returns the `id` in the response. */
  async #call(
    { repository }: Place,
    method: string,
    path: string,
    json?: unknown,
  ): Promise<string | undefined> {
    const answer = await this.credentials.use(repository, (token) =>
      this.rest.call(token, method, `/repos/${repository}/${path}`, { json }),
    );
    return asId(asFields(answer).id);
  }
}
