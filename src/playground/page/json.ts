import { toBase64 } from "../../message/stored/base64.js";
import { counted, el } from "./dom.js";

/** An array or object up to this many characters is shown on one line. */
const LINE = 60;
const TOKEN = /("[^"\\]*(?:\\.[^"\\]*)*")(:?)|-?\d[\d.e+-]*|true|false|null/g;

function write(value: unknown, bytes: (raw: Uint8Array) => string): string {
  return JSON.stringify(
    value,
    (_key, member: unknown) => {
      if (member instanceof Uint8Array) return bytes(member);
      return typeof member === "bigint" ? String(member) : member;
    },
    2,
  );
}

/**
 * Puts short arrays and objects on one line. This is safe because JSON strings never contain a raw
 * newline.
 */
function compact(json: string): string {
  return json.replace(/[[{]\n(?: *[^\n]*[^\n[{]\n){1,4}? *[\]}]/g, (whole) => {
    const line = whole.replace(/\n */g, " ");
    return line.length <= LINE ? line : whole;
  });
}

function drawLine(line: string): HTMLElement {
  const text = line.trimStart();
  const element = el("span", { className: "line" });
  // Lets the CSS indent a wrapped line to the same depth as its start.
  element.style.setProperty("--depth", String(line.length - text.length));
  let done = 0;
  for (const { 0: token, 1: string, 2: colon, index } of text.matchAll(TOKEN)) {
    const className = colon ? "name" : string ? "string" : "number";
    element.append(text.slice(done, index), el("span", { className }, token));
    done = index + token.length;
  }
  element.append(`${text.slice(done)}\n`);
  return element;
}

/** Draws highlighted JSON with a copy button. Bytes are shown as a count, and copied as base64. */
export function drawJson(value: unknown, label: string): HTMLElement {
  const shown = compact(write(value, (raw) => `<${counted(raw.length, "byte")}>`));
  const code = el("pre", { tabIndex: 0, role: "group", ariaLabel: label });
  for (const line of shown.split("\n")) code.append(drawLine(line));
  const copy = el("button", { className: "copy", ariaLabel: `Copy ${label}` }, "Copy");
  copy.addEventListener("click", async () => {
    copy.textContent = await navigator.clipboard.writeText(write(value, toBase64)).then(
      () => "Copied",
      () => "Not allowed",
    );
  });
  return el("div", { className: "json" }, copy, code);
}
