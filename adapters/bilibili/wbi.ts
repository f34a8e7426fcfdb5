/**
 * The positions of the characters in the two file names that form the signing key:
 * https://github.com/xfgryujk/blivedm/blob/3bf17fe/blivedm/clients/web.py
 */
const PICKS = [
  46, 47, 18, 2, 53, 8, 23, 32, 15, 50, 10, 31, 58, 3, 45, 35, 27, 43, 5, 49, 33, 9, 42, 19, 29, 28,
  14, 39, 12, 38, 41, 13,
];

export function md5(text: string): string {
  return process.getBuiltinModule("node:crypto").createHash("md5").update(text).digest("hex");
}

/** Derives the WBI signing key, which Bilibili encodes in the file names of two images. */
export function wbiKey(...urls: string[]): string {
  const stems = urls.map((url) => url.slice(url.lastIndexOf("/") + 1).split(".", 1)[0]).join("");
  return PICKS.map((at) => stems.charAt(at)).join("");
}

/** A query with its WBI signature. `time` is in seconds. */
export function signQuery(params: Record<string, string>, key: string, time: number): string {
  const query = Object.entries({ ...params, wts: String(time) })
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map((pair) => pair.map((text) => encodeURIComponent(text.replace(/[!'()*]/g, ""))).join("="))
    .join("&");
  return `${query}&w_rid=${md5(query + key)}`;
}
