import type { Event } from "../../src/codec/index.js";
import { type EventDialect, readEvent } from "../onebot12/event.js";
import { importMessage } from "./import.js";
import { PLATFORM } from "./native.js";

const DIALECT: EventDialect = {
  platform: PLATFORM,
  importMessage,
  names: new Map([
    ["new_friend", "friend_request"],
    ["join_group", "join_request"],
  ]),
};

/** Parses one event. Returns `undefined` for an unknown kind. */
export function parseEvent(raw: unknown): Event | undefined {
  return readEvent(raw, DIALECT);
}
