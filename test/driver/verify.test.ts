import { createHmac, generateKeyPairSync, sign } from "node:crypto";
import { expect, test } from "vitest";
import {
  bearerToken,
  hmac,
  isFresh,
  safeEqual,
  verifyEd25519,
} from "../../src/driver/server/verify.js";

test.each([
  ["é", Buffer.from("é"), true],
  ["abc", "abd", false],
  ["abc", "abcd", false],
  [undefined, "", false],
  [undefined, undefined, false],
])("safeEqual(%j, %j) is %s", (a, b, equal) => {
  expect(safeEqual(a, b)).toBe(equal);
});

test("hmac signs pieces as if joined", () => {
  expect(hmac("sha256", "k", ["v0:", Buffer.from("é")], "base64")).toBe(
    createHmac("sha256", "k").update("v0:é").digest("base64"),
  );
});

test.each([
  [-1000, true],
  [1000, true],
  [-400_000, false],
  [400_000, false],
  [Number.NaN, false],
])("a time %d ms from now is fresh: %s", (offset, fresh) => {
  expect(isFresh(Date.now() + offset, 300_000)).toBe(fresh);
});

test.each([
  ["Bearer a", "access_token=q", "a"],
  ["token  a", "", "a"],
  ["Basic a", "access_token=q", "q"],
  ["Bearer ", "", undefined],
  [undefined, "", undefined],
])("the header %j and query %j carry the token %j", (authorization, query, token) => {
  expect(bearerToken({ headers: { authorization }, query: new URLSearchParams(query) })).toBe(
    token,
  );
});

test("verifyEd25519 accepts only the signed data, and never throws", () => {
  const { publicKey, privateKey } = generateKeyPairSync("ed25519");
  const key = publicKey.export({ type: "spki", format: "der" }).subarray(-32);
  const signature = sign(null, Buffer.from("data"), privateKey).toString("hex");
  expect(verifyEd25519(key, "data", signature)).toBe(true);
  expect(
    verifyEd25519(key.toString("hex"), Buffer.from("data"), Buffer.from(signature, "hex")),
  ).toBe(true);
  expect(verifyEd25519(key, "date", signature)).toBe(false);
  expect(verifyEd25519(key, "data", `${signature}zz`)).toBe(false);
  expect(verifyEd25519("00", "data", signature)).toBe(false);
});
