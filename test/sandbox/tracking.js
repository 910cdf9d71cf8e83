export const TRACK = 'odata.track-changes';
export const DELTA = '@odata.deltaLink';
export const NEXT = '@odata.nextLink';
export const NAMES = 'contacts?$select=firstname';

export const inPagesOf = (size) => `${TRACK},odata.maxpagesize=${size}`;
export const tokenOf = (link) => new URL(link).searchParams.get('$deltatoken');
/** A deletion is its id, and any other row its first name. */
export const outline = (rows) => rows.map((row) => (row.reason ? row.id : row.firstname));

export function trackingOn(sandbox) {
  /** Reads to the last page, and calls `between` before each later one. */
  async function run(path = NAMES, prefer = TRACK, between) {
    const pages = [await sandbox.ok(path, {}, prefer)];
    while (pages.at(-1)[NEXT]) {
      await between?.(pages.length);
      pages.push(await sandbox.ok(pages.at(-1)[NEXT], {}, prefer));
    }
    return { pages, rows: pages.flatMap(({ value = [] }) => value), link: pages.at(-1)[DELTA] };
  }
  async function write(method, path, body) {
    const { status, text } = await sandbox.webApi(path, { method, body });
    if (status !== 204) throw new Error(`${status}: ${text}`);
  }
  return {
    run,
    start: async (path) => (await run(path)).link,
    /** Creates the contact if there is none. */
    name: (id, firstname) => write('PATCH', `contacts(${id})`, { firstname }),
    remove: (id, set = 'contacts') => write('DELETE', `${set}(${id})`),
    write,
  };
}
