import { At, Image, Other, type Segment, Text, type UniMessage } from "unimessage";
import {
  asFields,
  asId,
  asString,
  importedMessage,
  required,
  withOrigin,
} from "unimessage/adapter";

function readElement(element: unknown): Segment {
  const fields = asFields(element);
  if (fields.type === "text") {
    const text = required(asString(fields.text), "text");
    return fields.bold === true ? Text(text, "bold") : Text(text);
  }
  if (fields.type === "mention") return At("user", required(asId(fields.user), "user"));
  const url = asString(fields.url);
  if (fields.type === "image" && url && /^https?:/.test(url)) return Image({ url });
  // What has no universal form is kept, so that nothing vanishes.
  return Other("acme-id", element);
}

export function importContent(content: unknown): UniMessage {
  const elements = required(Array.isArray(content) ? content : undefined, "content");
  const segments = elements.map((element) => withOrigin(readElement(element), "acme-id", element));
  return importedMessage("acme-id", segments);
}
