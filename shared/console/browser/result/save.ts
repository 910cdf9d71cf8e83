/** Long enough for a browser to have begun reading it. */
const BLOB_LIFE_MS = 60_000;

/** A browser heeds `name` only for this origin. A file from another is saved because it comes as an attachment. */
export function saveFrom(url: string, name: string): void {
  Object.assign(document.createElement('a'), { href: url, download: name }).click();
}

export function saveParts(name: string, type: string, parts: BlobPart[]): void {
  const url = URL.createObjectURL(new Blob(parts, { type }));
  saveFrom(url, name);
  setTimeout(() => URL.revokeObjectURL(url), BLOB_LIFE_MS);
}
