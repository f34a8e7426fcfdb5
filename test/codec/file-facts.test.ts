import fc from "fast-check";
import { expect, test } from "vitest";
import { readFacts } from "../../src/codec/export/file-facts.js";
import { picture } from "./pictures.js";

test.each([
  ["png", "image/png"],
  ["gif", "image/gif"],
  ["jpg", "image/jpeg"],
  ["webp", "image/webp"],
])("a %s gives its type and dimensions", (format, mimeType) => {
  const facts = readFacts("image", picture(format, 1281, 9003), 77);
  expect(facts).toEqual({ mimeType, width: 1281, height: 9003, size: 77 });
});

test.each([
  ["image", '<?xml version="1.0"?>\n<!-- logo -->\n<svg xmlns="">', "image/svg+xml"],
  ["image", "\0\0\0\x18ftypheic", "image/heic"],
  ["image", "<!doctype html><html><svg>", "text/html"],
  ["video", "\0\0\0\x18ftypisom", "video/mp4"],
  ["voice", "\0\0\0\x18ftypisom", "audio/mp4"],
  ["voice", "\x02#!SILK_V3", "audio/silk"],
  ["audio", "ID3\x04\0", "audio/mpeg"],
  ["file", "GIF89a", undefined],
])("a %s that begins %j has the type %s", (type, start, mimeType) => {
  expect(readFacts(type, Buffer.from(start, "latin1")).mimeType).toBe(mimeType);
});

test("a header that is cut short gives no dimensions or the right ones", () => {
  const formats = fc.constantFrom("png", "gif", "jpg", "webp");
  const property = fc.property(formats, fc.nat(2020), (format, length) => {
    const { width = 300 } = readFacts("image", picture(format, 300, 200).subarray(0, length));
    expect(width).toBe(300);
  });
  fc.assert(property, { seed: 3 });
});
