const SLICE_BYTES = 2048;

const isContinuation = (byte = 0): boolean => (byte & 0xc0) === 0x80;

/** The same text as `toString` gives. That is several times slower on a long reply once it has met one accent. */
export function decodeUtf8(bytes: Buffer): string {
  let text = '';
  for (let start = 0, end: number; start < bytes.length; start = end) {
    for (end = start + SLICE_BYTES; isContinuation(bytes[end]);) end++;
    text += bytes.toString('utf8', start, end);
  }
  return text;
}
