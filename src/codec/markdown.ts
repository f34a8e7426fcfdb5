// Kept out of index.ts: the build would put the parser into the chunk that every codec loads.

export { decodeEntities } from "../message/markdown/entities.js";
export { readMarkdown } from "../message/markdown/read.js";
