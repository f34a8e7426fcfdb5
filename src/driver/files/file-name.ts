const PARAMETER = /;\s*([\w*-]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]*))/g;

/** Reads a string of bytes, one per character, in `charset`. */
function decodeBytes(bytes: string, charset: string): string | undefined {
  try {
    return new TextDecoder(charset, { fatal: true }).decode(Buffer.from(bytes, "latin1"));
  } catch {
    return undefined;
  }
}

function percentDecoded(text: string): string {
  return text.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
}

/** Removes folders and control characters from a name, to prevent path traversal. */
function baseName(name: string | undefined): string | undefined {
  const base = name
    ?.split(/[/\\]/)
    .at(-1)
    ?.replace(/\p{Cc}/gu, "")
    .trim();
  return base && base !== "." && base !== ".." ? base : undefined;
}

/**
 * The name of a downloaded file: from Content-Disposition, which is given as Node reads headers
 * (a character per byte), else from the URL.
 */
export function fileNameOf(disposition: string | undefined, url: URL): string {
  const parameters = new Map<string, string>();
  for (const [, key = "", quoted, bare = ""] of `;${disposition ?? ""}`.matchAll(PARAMETER)) {
    parameters.set(key.toLowerCase(), quoted?.replace(/\\(["\\])/g, "$1") ?? bare);
  }
  const [, charset = "utf-8", extended = ""] =
    /^([\w-]+)'[^']*'(.*)$/.exec(parameters.get("filename*") ?? "") ?? [];
  // Servers put raw or percent-encoded UTF-8 in the plain parameter, and browsers accept both.
  const plain = parameters.get("filename") ?? "";
  const last = url.pathname.slice(url.pathname.lastIndexOf("/") + 1);
  return (
    baseName(decodeBytes(percentDecoded(extended), charset)) ??
    baseName(decodeBytes(percentDecoded(plain), "utf-8") ?? decodeBytes(plain, "utf-8") ?? plain) ??
    baseName(decodeBytes(percentDecoded(last), "utf-8") ?? last) ??
    "file"
  );
}
