const bytes = (...parts) =>
  Buffer.concat(
    parts.map((part) => Buffer.from(part, typeof part === "string" ? "latin1" : undefined)),
  );
const little = (value, length) => Array.from({ length }, (_, at) => (value >> (at * 8)) & 255);
const big = (value, length) => little(value, length).reverse();

const HEADERS = {
  png: (width, height) => bytes("\x89PNG\r\n\x1a\n\0\0\0\rIHDR", big(width, 4), big(height, 4)),
  gif: (width, height) => bytes("GIF89a", little(width, 2), little(height, 2)),
  // A comment of 2,000 bytes comes first, as a camera's metadata would.
  jpg: (width, height) =>
    bytes(
      "\xff\xd8\xff\xfe",
      big(2002, 2),
      " ".repeat(2000),
      "\xff\xc2\0\x11\x08",
      big(height, 2),
      big(width, 2),
    ),
  webp: (width, height) =>
    bytes("RIFF\0\0\0\0WEBPVP8X\n\0\0\0\0\0\0\0", little(width - 1, 3), little(height - 1, 3)),
};

/** The header of a picture of these dimensions, padded to `size` bytes. */
export function picture(format, width, height, size = 0) {
  const header = HEADERS[format](width, height);
  return new Uint8Array(Buffer.concat([header], Math.max(size, header.length)));
}
