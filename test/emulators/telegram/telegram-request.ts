import type { LoopbackRequest, UploadedFile } from "../loopback.js";
import type { Params } from "./telegram-rules.js";

const TEXT_FIELDS = ["text", "caption", "question", "title", "address", "phone_number"];

/** Telegram takes part headers without spaces and quotes, as grammY writes them. Node does not. */
async function readMultipart({ body, headers }: LoopbackRequest) {
  const strict = body
    .toString("latin1")
    .replace(
      /^content-disposition:form-data;name=("[^"]*")(?:;filename=([^\r]*))?/gm,
      (_header, name, file) =>
        `Content-Disposition: form-data; name=${name}${file ? `; filename="${file}"` : ""}`,
    );
  const type = { "content-type": headers["content-type"] ?? "" };
  const form = await new Response(Buffer.from(strict, "latin1"), { headers: type }).formData();
  const fields: Record<string, string> = {};
  const files: Record<string, UploadedFile> = {};
  for (const [key, value] of form) {
    if (typeof value === "string") fields[key] = value;
    else
      files[key] = {
        name: value.name,
        type: value.type,
        bytes: Buffer.from(await value.arrayBuffer()),
      };
  }
  return { fields, files };
}

/** A call's parameters and files, from JSON, a form, a query or multipart. */
export async function readParams(
  request: LoopbackRequest,
): Promise<[Params, Record<string, UploadedFile>]> {
  const type = request.headers["content-type"] ?? "";
  if (type.startsWith("application/json")) return [request.json(), {}];
  const { fields, files } = type.startsWith("multipart/")
    ? await readMultipart(request)
    : { fields: { ...Object.fromEntries(request.query), ...request.form() }, files: {} };
  const params: Params = {};
  for (const [key, value] of Object.entries(fields)) {
    const isJson = !TEXT_FIELDS.includes(key) && /^(?:[[{]|-?\d+$|true$|false$)/.test(value);
    params[key] = isJson ? JSON.parse(value) : value;
  }
  for (const key of Object.keys(files)) params[key] ??= `attach://${key}`;
  return [params, files];
}
