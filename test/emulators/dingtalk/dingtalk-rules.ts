const numbered = (count: number) =>
  Array.from({ length: count }, (_, at) => [`actionTitle${at + 1}`, `actionURL${at + 1}`]).flat();

/** The parameters of each of the OpenAPI's templates. */
const TEMPLATES = {
  sampleText: ["content"],
  sampleMarkdown: ["title", "text"],
  sampleImageMsg: ["photoURL"],
  sampleLink: ["title", "text", "messageUrl"],
  sampleAudio: ["mediaId", "duration"],
  sampleFile: ["mediaId", "fileName", "fileType"],
  sampleVideo: ["videoMediaId", "picMediaId", "videoType", "duration"],
  sampleActionCard: ["title", "text", "singleTitle", "singleURL"],
  ...Object.fromEntries(
    [2, 3, 4, 5].map((count) => [
      `sampleActionCard${count}`,
      ["title", "text", ...numbered(count)],
    ]),
  ),
};

const lacking = (object, ...keys: string[]) =>
  keys.find((key) => typeof object?.[key] !== "string" || object[key] === "");

/** The code with which the OpenAPI would refuse a message. */
export function checkTemplate(msgKey: string, msgParam: unknown): string | undefined {
  if (!TEMPLATES[msgKey]) return "invalidParameter.msgKey.invalid";
  if (typeof msgParam !== "string") return "invalidParameter.msgParam.invalid";
  if (Buffer.byteLength(msgParam) >= 15_000) return "invalidParameter.msgParam.tooLong";
  const missing = lacking(JSON.parse(msgParam), ...TEMPLATES[msgKey]);
  return missing && `miss.param.${missing}`;
}

const each = (items, ...keys: string[]) =>
  items?.length > 0 ? items.map((item) => lacking(item, ...keys)).find(Boolean) : "items";

const WEBHOOK_TYPES = {
  text: (text) => lacking(text, "content"),
  markdown: (markdown) => lacking(markdown, "title", "text"),
  link: (link) => lacking(link, "title", "text", "messageUrl"),
  feedCard: (card) => each(card?.links, "title", "messageURL", "picURL"),
  actionCard: (card) =>
    lacking(card, "title", "text") ??
    (card.btns ? each(card.btns, "title", "actionURL") : lacking(card, "singleTitle", "singleURL")),
};

/** Why a reply webhook would refuse a body. */
export function checkWebhookBody(body): string | undefined {
  const check = WEBHOOK_TYPES[body.msgtype];
  if (!check) return "unsupported msgtype";
  if (Buffer.byteLength(JSON.stringify(body)) > 20_000) return "message too long";
  const { atUserIds = [], atDingtalkIds = [] } = body.at ?? {};
  if (atUserIds.length + atDingtalkIds.length > 50) return "too many mentions";
  const missing = check(body[body.msgtype]);
  return missing && `missing ${missing}`;
}

/** Why DingTalk would refuse an exported part. */
export function checkPart({ action, params, uploads = [] }): string | undefined {
  const { msgKey, at } = params;
  if (action !== "send") return `unknown action ${action}`;
  const msgParam = { ...params.msgParam };
  for (const { field } of uploads) {
    const key = field.replace(/^msgParam\./, "");
    if (!(key in msgParam)) return `an upload has no place at ${field}`;
    msgParam[key] = "@lADOdvRYes0CbM0CbA";
  }
  if (msgKey === "feedCard") return checkWebhookBody({ msgtype: msgKey, feedCard: msgParam });
  if (!at) return checkTemplate(msgKey, JSON.stringify(msgParam));
  const msgtype = { sampleText: "text", sampleMarkdown: "markdown" }[msgKey];
  return checkWebhookBody({ msgtype, [msgtype]: msgParam, at });
}
