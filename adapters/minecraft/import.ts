import {
  asFields,
  asList,
  asString,
  type Fields,
  importedMessage,
  styledText,
} from "../../src/codec/index.js";
import {
  type Segment,
  type StyleSpan,
  type UniMessage,
  UniMessageError,
} from "../../src/message/core.js";
import { contentKey, FLAGS, isComponent, PLATFORM } from "./native.js";

/** The style that a component's children inherit. */
interface InheritedStyle {
  readonly flags: Fields;
  readonly url?: string | undefined;
}

function styleOf(component: unknown, inherited: InheritedStyle): InheritedStyle {
  if (Array.isArray(component)) return styleOf(component[0], inherited);
  const fields = asFields(component);
  const flags = Object.fromEntries(
    FLAGS.map(([, flag]) => [flag, fields[flag] ?? inherited.flags[flag]]),
  );
  const click = fields.click_event ?? fields.clickEvent;
  if (click === undefined) return { flags, url: inherited.url };
  const { action, url, value } = asFields(click);
  return { flags, url: action === "open_url" ? asString(url ?? value) : undefined };
}

function styled(text: string, { flags, url }: InheritedStyle): Segment {
  const range = { start: 0, end: text.length };
  const spans: StyleSpan[] = FLAGS.filter(([, flag]) => flags[flag] === true).map(([style]) => ({
    style,
    ...range,
  }));
  if (url) spans.push({ style: "link", url, ...range });
  return styledText(text, spans);
}

function read(component: unknown, inherited: InheritedStyle, into: Segment[]): void {
  const look = styleOf(component, inherited);
  if (typeof component === "string") into.push(styled(component, look));
  else if (Array.isArray(component)) {
    // The rest of a list are children of its first item.
    for (const [at, item] of component.entries()) read(item, at === 0 ? inherited : look, into);
  } else {
    const { extra, ...own } = asFields(component);
    if (contentKey(own) === "text") into.push(styled(String(own.text), look));
    else into.push({ type: "other", origin: { platform: PLATFORM, native: own } });
    for (const child of asList(extra)) read(child, look, into);
  }
}

/** Imports a text component. A string is plain text, and is never parsed as JSON. */
export function importComponent(native: unknown): UniMessage {
  if (!isComponent(native)) {
    throw new UniMessageError("invalid", `${PLATFORM}: this is not a text component.`, {
      hint: 'Give a string, an object such as { text: "hi", bold: true }, or a list of them.',
    });
  }
  const segments: Segment[] = [];
  read(native, { flags: {} }, segments);
  return importedMessage(PLATFORM, segments);
}
