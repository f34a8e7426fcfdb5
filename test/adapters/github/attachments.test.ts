import { Card, Image } from "unimessage";
import { codec } from "unimessage/github";
import { expect, it } from "vitest";

const FILE = "https://github.com/user-attachments/files/2210457/crash.log";
const OLD_FILE = "https://github.com/harbor/tide/files/88120/tide.table.xlsx";
const CLIP = "https://github.com/user-attachments/assets/0b7c1d2e-3f40-4a5b-8c6d-7e8f90a1b2c3";
const OLD_CLIP = "https://user-images.githubusercontent.com/500100/1402-0b7c1d2e.mov";

const read = (body: string) =>
  codec
    .import({ body })
    .segments.map(({ type, text, url, name }) => text ?? [type, url, name].join(" ").trim());

it.each([
  [`see [crash.log](${FILE}) please`, ["see ", `file ${FILE} crash.log`, " please"]],
  [`> [tide table.xlsx](${OLD_FILE})`, [`file ${OLD_FILE} tide table.xlsx`]],
  [`before\r\n\r\n${CLIP}\r\n\r\nafter`, ["before\n\n", `video ${CLIP}`, "\n\nafter"]],
  [`> ${OLD_CLIP}`, [`video ${OLD_CLIP}`]],
  [`<video src="${CLIP}" controls></video>`, [`video ${CLIP}`]],
  [`![shot](${CLIP})`, [`image ${CLIP}`]],
])("reads the upload in %j", (body, wanted) => {
  expect(read(body)).toEqual(wanted);
});

it.each([
  [`it is at ${CLIP} today`, `it is at ${CLIP} today`],
  [`\`\`\`\n${CLIP}\n\`\`\``, CLIP],
  [`[the whole log](${FILE})`, "the whole log"],
  ["[a.log](https://example.com/files/1/a.log)", "a.log"],
])("leaves %j as words", (body, text) => {
  expect(read(body)).toEqual([text]);
});

it("keeps the address of an upload that is sent back", () => {
  const { parts } = codec.export(codec.import({ body: `[crash.log](${FILE})` }));
  expect(parts[0].params.body).toContain(FILE);
});

it.each([
  [Image({ url: "https://example.com/IMG_7.heic" }), "https://example.com/IMG_7.heic"],
  [Image({ url: "http://grafana.internal/cpu.png" }), "[image"],
  [Image({ url: "http://192.168.7.2:3000/cpu.png" }), "[image"],
  [Card("json", '{"title":"Patch 2","color":255}'), "Patch 2"],
])("sends what GitHub cannot show as text (%#)", (segment, shown) => {
  const { parts, losses } = codec.export(segment);
  expect(parts[0].params.body).toContain(shown);
  expect(parts[0].params.body).not.toContain("![");
  expect(losses).toMatchObject([{ type: segment.type, kind: "degraded" }]);
});

it("shows an image on a public host whose address has a token", () => {
  const { parts, losses } = codec.export(Image({ url: "https://example.com/a.png?token=1" }));
  expect([parts[0].params.body, losses]).toEqual([expect.stringContaining("!["), []]);
});

it("gives a table's mentions after the words, each once", () => {
  const body = "@ann see\n\n| who | too |\n|---|---|\n| @bo | @ann @bo @harbor/docks |";
  const mentions = codec.import({ body }).segments.filter(({ type }) => type === "at");
  expect(mentions.map(({ target }) => target)).toEqual(["ann", "bo", "harbor/docks"]);
});
