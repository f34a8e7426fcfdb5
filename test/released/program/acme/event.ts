import { asFields, asId, asNumber, type Event, required } from "unimessage/adapter";
import { importContent } from "./import.js";

/** A payload for which this throws or gives `undefined` becomes a notice named "unknown". */
export function parseEvent(raw: unknown): Event | undefined {
  const fields = asFields(raw);
  if (fields.type !== "message" && fields.type !== "joined") return undefined;
  const id = required(asId(fields.id), "id");
  const common = {
    platform: "acme-id",
    id,
    time: asNumber(fields.time) ?? 0,
    raw,
    user: { id: required(asId(fields.user), "user") },
    chat: {
      id: required(asId(fields.room), "room"),
      kind: fields.direct === true ? "private" : "group",
    },
  } as const;
  if (fields.type === "joined") return { type: "notice", name: "member_joined", ...common };
  const message = importContent(fields.content);
  return { type: "message", name: "message", ...common, messageId: id, message };
}
