import { LanguageRouter } from "unimessage/language";
import { expect, it, vi } from "vitest";

// An earlier file in this worker may have loaded the tagger.
vi.hoisted(() => vi.resetModules());
const loads = vi.hoisted(() => []);
vi.mock("wink-nlp", (original) => {
  loads.push("wink-nlp");
  return original();
});
vi.mock("wink-eng-lite-web-model", (original) => {
  loads.push("model");
  return original();
});

it("loads the tagger only when a message meets a rule that needs it", async () => {
  const router = new LanguageRouter().add("words", { pattern: "重启 {id=/\\d/}" }, 0);
  expect((await router.route("请重启3号")).captures).toEqual({ id: "3" });
  router.add("tags", { pattern: "restart {target,NN}" }, 0);
  expect(await router.route("")).toBeUndefined();
  expect(loads).toEqual([]);

  const found = await Promise.all([router.route("restart the server"), router.route("请重启3号")]);
  expect(found.map(({ captures }) => captures)).toEqual([{ target: "server" }, { id: "3" }]);
  expect(loads.toSorted()).toEqual(["model", "wink-nlp"]);
});
