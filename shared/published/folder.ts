import { readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';

/** With its `q-`, Azure's longest name of a function. */
const NAME = /^[\w-]{1,126}$/;

export interface QueryFile {
  readonly fileName: string;
  readonly functionName: string;
  readonly bytes: Buffer;
}

export interface QueryFolder {
  readonly files: readonly QueryFile[];
  /** About what could not become a function at all. */
  readonly faults: readonly string[];
}

const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? 'unknown';

/** Reads the files and no more, since a cold start pays for this. Of two folders with one name, the first holds. */
export function readQueryFolders(appRoot: string, folders: readonly string[] | undefined): QueryFolder {
  const files = new Map<string, QueryFile & { folder: string }>();
  const faults: string[] = [];
  for (const folder of (folders ?? ['queries']).map((each) => resolve(appRoot, each))) {
    let names: string[] = [];
    try {
      names = readdirSync(folder).filter((name) => /^[^.].*\.json$/i.test(name));
    } catch (error) {
      if (folders ?? codeOf(error) !== 'ENOENT')
        faults.push(`The folder of published queries cannot be read (${codeOf(error)}). Check QUERIES_DIR.`);
    }
    for (const fileName of names.sort()) {
      const name = fileName.slice(0, -'.json'.length);
      const earlier = files.get(name.toLowerCase());
      try {
        if (!NAME.test(name)) faults.push(`${fileName}: its name may hold only letters, digits, - and _.`);
        else if (earlier?.folder === folder)
          faults.push(`${fileName}: its name differs from ${earlier.fileName} only in case.`);
        else if (!earlier)
          files.set(name.toLowerCase(), {
            folder,
            fileName,
            functionName: `q-${name}`,
            bytes: readFileSync(resolve(folder, fileName)),
          });
      } catch (error) {
        faults.push(`${fileName}: it cannot be read (${codeOf(error)}).`);
      }
    }
  }
  return { files: [...files.values()], faults };
}
