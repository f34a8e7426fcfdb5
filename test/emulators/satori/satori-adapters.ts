import h from "@satorijs/element";

// What the Telegram, Discord and KOOK adapters of the reference server give their platforms. The rules
// are from `src/message.ts` and `src/bot.ts` in https://github.com/satorijs/satori/tree/v4/adapters

const MEDIA = ["img", "audio", "video", "file"];
/** https://core.telegram.org/bots/api#html-style */
const TELEGRAM_TAGS = /^(?:[biusa]|strong|em|ins|del|code|pre|blockquote|tg-spoiler)$/;

function checkTelegram(message) {
  const { text, files = [] } = message;
  const stray = [...text.matchAll(/<\/?([\w:-]+)/g)].find(([, name]) => !TELEGRAM_TAGS.test(name));
  const albums = new Set(files.map(({ type }) => (type === "video" ? "img" : type)));
  const fault =
    (stray && `Unsupported start tag "${stray[1]}"`) ||
    (files.length > 0 && text.replace(/<.*?>/g, "").length > 1024 && "caption is too long") ||
    (albums.size > 1 && "these cannot be in one album") ||
    // An upload comes back with quotes in its name, which then names no part of the form.
    (files.some(({ src }) => src.includes("/_tmp/")) && "file not found");
  return fault ? { fault } : message;
}

function sendToTelegram(elements) {
  const messages = [];
  let next = { text: "", files: [], buttons: [] };
  const flush = () => {
    if (!next.text && next.files.length === 0) return;
    // The call for a single file is made without the keyboard.
    messages.push(checkTelegram(next.files.length === 1 ? { ...next, buttons: [] } : next));
    next = { text: "", files: [], buttons: [] };
  };
  const visit = (element) => {
    const { type, attrs, children } = element;
    if (/^(?:text|[biusa]|code)$/.test(type)) next.text += String(element);
    else if (type === "br") next.text += "\n";
    else if (MEDIA.includes(type)) next.files.push({ type, src: attrs.src });
    else if (type === "button") next.buttons.push(children.join(""));
    else if (type === "at") next.text += attrs.id ? `<a href="tg://user?id=${attrs.id}">@</a>` : "";
    else {
      const [open, close] = type === "spl" ? ["<tg-spoiler>", "</tg-spoiler>"] : ["", ""];
      if (type === "message") flush();
      next.text += open;
      children.forEach(visit);
      next.text += close;
      if (type === "message") flush();
    }
  };
  elements.forEach(visit);
  flush();
  return messages;
}

/** The messages that `message.create` makes. One that the platform refuses is `{ fault }`. */
export function relaySend(adapter, content) {
  const elements = h.parse(content);
  if (adapter === "telegram") return sendToTelegram(elements);
  // The Discord adapter has no case for `file`, and both take a name only from the attribute `file`.
  const known = adapter === "discord" ? "img,audio,video" : MEDIA.join();
  const files = h.select(elements, known).map(({ attrs }) => ({ name: attrs.file }));
  return [{ text: h.select(elements, "text").join(""), files }];
}

/** The message after `message.update`, whose content is parsed and written out with no translation. */
export function relayEdit(adapter, content) {
  const message = { text: h.normalize(content).join("") };
  return adapter === "telegram" ? checkTelegram(message) : message;
}
