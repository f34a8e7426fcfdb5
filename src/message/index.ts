export * from "./core.js";
export type { MarkdownOptions } from "./markdown/read.js";
export { UniMessage } from "./readers.js";
export type { FromJSONOptions } from "./stored/read.js";
export { MessageTemplate, type TemplateOptions } from "./template/template.js";
