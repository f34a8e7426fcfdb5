import {
  asFields,
  asString,
  type Bot,
  bearerToken,
  type Fields,
  safeEqual,
  sleep,
  tryParseJson,
  type WebhookConfig,
  type WebhookResponse,
} from "../../src/adapter/index.js";
import type { Host } from "./client.js";
import type { Inbox } from "./inbox.js";
import type { Timeline } from "./timeline.js";

/**
 * How long the response to a transaction waits for its handlers, in milliseconds. Until then the
 * homeserver holds back the events of every room.
 * https://github.com/element-hq/synapse/blob/develop/synapse/appservice/scheduler.py
 */
const ANSWER_WITHIN = 300;

const refusal = (status: number, errcode: string): WebhookResponse => ({
  status,
  json: { errcode },
});

/** Delivers a transaction's events to the app. Returns whether it can be acknowledged. */
async function take(
  inbox: Inbox,
  timeline: Timeline,
  bot: Bot,
  events: readonly Fields[],
): Promise<boolean> {
  const transaction = { within: ANSWER_WITHIN, acknowledged: false };
  const shares = events.map((event) => {
    const room = asString(event.room_id) ?? "";
    // The homeserver pushes no events from before the bot joined a room, so fetch them.
    const load = async (): Promise<Fields[]> => [
      event,
      ...(await timeline.firstMessages(room, event)),
    ];
    return inbox.queue(bot, room, load, transaction);
  });
  const done = new AbortController();
  const late = sleep(ANSWER_WITHIN, done.signal).then(() => false);
  // An event that is still waiting for a slow look-up is acknowledged, and stays queued in memory.
  const answers = shares.map(async ({ offered, handled }) =>
    (await Promise.race([offered.then(() => true), late])) ? handled : true,
  );
  transaction.acknowledged = (await Promise.all(answers)).every(Boolean);
  done.abort();
  return transaction.acknowledged;
}

/**
 * Serves the Application Service API. Repeated transactions are deduplicated by their event ids.
 * https://spec.matrix.org/v1.11/application-service-api/#pushing-events
 */
export async function serveAppService(
  host: Host,
  inbox: Inbox,
  timeline: Timeline,
  bot: Bot,
  webhook: WebhookConfig,
): Promise<void> {
  const root = `${(webhook.path ?? "").replace(/\/$/, "")}/_matrix/app/v1`;
  await host.listen(
    { ...webhook, path: `${root}/*` },
    {
      authenticated: true,
      async request(request) {
        if (!safeEqual(bearerToken(request), webhook.secret)) return refusal(403, "M_FORBIDDEN");
        const call = `${request.method} ${request.path.slice(root.length)}`;
        if (call === "POST /ping") return { json: {} };
        if (/^GET \/(?:users|rooms)\//.test(call)) return refusal(404, "M_NOT_FOUND");
        if (!call.startsWith("PUT /transactions/")) return refusal(404, "M_UNRECOGNIZED");
        const { events } = asFields(tryParseJson(request.text));
        if (!Array.isArray(events)) return refusal(400, "M_BAD_JSON");
        const taken = !inbox.full && (await take(inbox, timeline, bot, events.map(asFields)));
        return taken ? { json: {} } : refusal(503, "M_UNKNOWN");
      },
    },
  );
}
