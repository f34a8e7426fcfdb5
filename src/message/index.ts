export * from "./core.js";
export type { FromJSONOptions } from "./json-read.js";
export type { MarkdownOptions } from "./markdown/read.js";
export { UniMessage } from "./readers.js";
export { MessageTemplate, type TemplateOptions } from "./template/template.js";
