import { expect, it } from "vitest";
import { readHtml } from "../../../adapters/github/html.js";

const image = { type: "image", url: "https://img.test/a?x=1&y", width: 30 };
const IMG = `<IMG SRC = 'https://img.test/a?x=1&amp;y' width=30 alt="1 > 0"/>`;

it.each([
  [IMG, ["", image, ""]],
  [`<title>${IMG}`, ["<title>", image, ""]],
  ["if a<b then stop<br>", ["if a<b then stop", "\n", ""]],
  ["</b >", ["", { origin: { native: { html: "</b >" } } }, ""]],
  ["1<!-- <br> -->2", ["1", { origin: { native: { html: "<!-- <br> -->" } } }, "2"]],
])("reads the HTML %s", (source, pieces) => {
  expect(readHtml(source)).toMatchObject(pieces);
});
