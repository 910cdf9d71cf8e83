import { useRef, useState } from 'preact/hooks';
import type { RowsReply } from '../../contract/replies.js';
import { queryOf, type Draft, type Query } from '../model/draft.js';
import { asProblem, type Problem } from '../model/problem.js';
import { call } from './api.js';

export const BROWSER_ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone;

/** The last query that was run, and the pages read of it so far. */
export interface Run {
  readonly draft?: Draft;
  readonly query?: Query;
  readonly pages: readonly RowsReply[];
  readonly shown: number;
  readonly isBusy?: boolean;
  readonly problem?: Problem;
  /** The page's own warning. */
  readonly note?: string;
}

export interface Runner extends Run {
  readonly start: (draft: Draft) => void;
  readonly turnTo: (index: number) => void;
  readonly clear: () => void;
}

const NOTHING: Run = { pages: [], shown: 0 };

const readPage = ({ endpoint, inputs }: Query, signal: AbortSignal): Promise<RowsReply> =>
  call({ endpoint, inputs: { ...inputs, explain: true } }, signal);

/** The browser's zone is only a default, so a query that cannot follow it runs without. */
async function readFirstPage(draft: Draft, signal: AbortSignal): Promise<Partial<Run>> {
  const typed = queryOf(draft);
  const query = { ...typed, inputs: { ...typed.inputs, timeZone: typed.inputs.timeZone ?? BROWSER_ZONE } };
  try {
    return { query, pages: [await readPage(query, signal)] };
  } catch (thrown) {
    const problem = asProblem(thrown);
    if ('timeZone' in typed.inputs || !problem.message.includes('timeZone')) return { query, problem };
    const note = `This query cannot follow your time zone, ${BROWSER_ZONE}, so it follows that of the app or its Dataverse user.`;
    return { query: typed, pages: [await readPage(typed, signal)], note };
  }
}

export function useRun(): Runner {
  const [run, setRun] = useState(NOTHING);
  const loading = useRef<AbortController | undefined>(undefined);

  /** A later call cancels an earlier one, so that a slow reply never replaces a newer one. */
  async function load(from: Run, read: (signal: AbortSignal) => Promise<Partial<Run>>): Promise<void> {
    loading.current?.abort();
    const { signal } = (loading.current = new AbortController());
    setRun({ ...from, isBusy: true });
    const outcome = await read(signal).catch((thrown) => ({ problem: asProblem(thrown) }));
    if (!signal.aborted) setRun({ ...from, ...outcome });
  }

  function turnTo(shown: number): void {
    const { query, pages, isBusy } = run;
    const cursor = pages[shown - 1]?.cursor;
    if (isBusy || !query) return;
    if (pages[shown]) setRun({ ...run, shown, problem: undefined });
    else if (cursor)
      void load({ ...run, problem: undefined }, async (signal) => ({
        shown,
        pages: [...pages, await readPage({ ...query, inputs: { cursor } }, signal)],
      }));
  }

  return {
    ...run,
    turnTo,
    start: (draft) => void load({ ...NOTHING, draft }, (signal) => readFirstPage(draft, signal)),
    clear() {
      loading.current?.abort();
      setRun(NOTHING);
    },
  };
}
