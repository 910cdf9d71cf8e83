import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { RowsReply } from '../../../contract/replies.js';
import type { Inputs } from '../../catalog-types.js';
import type { Query } from '../../model/draft.js';
import { asProblem, type Problem } from '../../model/problem.js';
import { ProblemNotice } from '../controls/notice.js';
import { Select } from '../controls/select.js';
import { useEnvironment } from '../environment.js';
import { useLoaded } from '../use-loaded.js';
import { counted } from '../words.js';
import { isExportOn, saveByExport, saveByPages } from './files.js';

/** By their labels, with what `export` is told. */
const FORMATS: Readonly<Record<string, Inputs>> = {
  Excel: { format: 'xlsx' },
  CSV: { format: 'csv' },
  'CSV, semicolons': { format: 'csv', delimiter: 'semicolon' },
};

interface Progress {
  /** The query that it is about. */
  readonly query?: Query;
  readonly words?: string;
  readonly running?: AbortController;
  /** From 0 to 1, where the total is known. */
  readonly share?: number;
  readonly problem?: Problem;
}

function totalOf({ inputs: { top } }: Query, { count, cursor, value }: RowsReply): number | undefined {
  return !cursor ? value.length : count && Math.min(count, Number(top ?? Infinity));
}

/** A download goes on while other queries are built and run. */
export function Download({ query, first }: { query?: Query; first?: RowsReply }): VNode {
  const environment = useEnvironment();
  const { value: canExport } = useLoaded(isExportOn, [environment]);
  const [picked, setPicked] = useState('Excel');
  const [progress, setProgress] = useState<Progress>({});
  const { words, running, share, problem } = progress.running || progress.query === query ? progress : {};
  const format = canExport ? picked : 'CSV';
  const options = Object.keys(FORMATS).map((value) => {
    const disabled = !canExport && value !== 'CSV';
    return { value, disabled, label: disabled ? `${value} (needs export)` : value };
  });

  async function download(query: Query, first: RowsReply): Promise<void> {
    const running = new AbortController();
    const total = totalOf(query, first);
    let rows = 0;
    function onRows(soFar: number): void {
      rows = soFar;
      const share = total && rows > 0 ? rows / total : undefined;
      setProgress({ query, running, share, words: `Downloading… ${counted(rows, 'row')}` });
    }
    const job = { query, name: first.table, signal: running.signal, onRows };
    onRows(0);
    try {
      await (canExport ? saveByExport(job, FORMATS[format] ?? {}) : saveByPages(job));
      setProgress({ query, words: `Downloaded ${counted(rows, 'row')}.` });
    } catch (thrown) {
      const outcome = running.signal.aborted
        ? { words: 'Cancelled. No file was saved.' }
        : { problem: asProblem(thrown) };
      setProgress({ query, ...outcome });
    }
  }

  // One button is both, so that it keeps the keyboard's focus.
  const act = running
    ? () => running.abort()
    : query && first && canExport !== undefined && (() => download(query, first));
  return (
    <>
      {act && (
        <div class="buttons download">
          <Select label="Format" options={options} value={format} onPick={setPicked} />
          <button onClick={() => void act()}>{running ? 'Cancel' : 'Download'}</button>
        </div>
      )}
      <div id="progress">
        {running &&
          (share ? <progress key="share" aria-label="Download" value={share} /> : <progress aria-label="Download" />)}
        <p role="status">{words}</p>
        {problem && <ProblemNotice problem={problem} />}
      </div>
    </>
  );
}
