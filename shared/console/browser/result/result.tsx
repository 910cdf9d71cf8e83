import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { RowsReply } from '../../../contract/replies.js';
import { grouped } from '../../../errors.js';
import { tableIn } from '../../model/names.js';
import { ProblemNotice } from '../controls/notice.js';
import { Tabs } from '../controls/tabs.js';
import { useEnvironment } from '../environment.js';
import type { Run, Runner } from '../use-run.js';
import { counted } from '../words.js';
import { Download } from './download.js';
import { PANELS } from './panels.js';

function summarise({ pages, shown }: Run): string {
  const { value, count, cursor } = pages[shown] as RowsReply;
  const before = pages.slice(0, shown).reduce((sum, page) => sum + page.value.length, 0);
  const isPartial = shown > 0 || cursor !== undefined || (count ?? value.length) !== value.length;
  if (!isPartial || value.length === 0) return counted(value.length, 'row');
  const rest = count ? ` of ${grouped(count)}` : cursor ? ', and more' : '';
  return `Rows ${grouped(before + 1)}–${grouped(before + value.length)}${rest}`;
}

/** A disabled button would drop the keyboard's focus on the last page. */
function Pager({ run: { pages, shown, turnTo } }: { run: Runner }): VNode {
  return (
    <div class="buttons">
      <button aria-disabled={shown === 0} onClick={() => turnTo(shown - 1)}>
        Previous
      </button>
      <button aria-disabled={!pages[shown]?.cursor} onClick={() => turnTo(shown + 1)}>
        Next
      </button>
    </div>
  );
}

export function Result({ run, isCurrent }: { run: Runner; isCurrent: boolean }): VNode {
  const { query, pages, shown, isBusy, problem, note } = run;
  const { tables } = useEnvironment();
  const [tab, setTab] = useState('Rows');
  const [minorTabs, setMinorTabs] = useState<Record<string, string>>({});
  const root = useRef<HTMLElement>(null);
  const page = pages[shown];
  const titles = Object.keys(PANELS[tab] ?? {});
  const title = minorTabs[tab] ?? titles[0] ?? '';
  const Panel = PANELS[tab]?.[title];

  // On a narrow screen the result is beneath the form.
  useEffect(() => void ((page ?? problem) && root.current?.scrollIntoView({ block: 'nearest' })), [pages[0], problem]);

  return (
    <section id="result" ref={root} aria-label="Result" aria-busy={Boolean(isBusy)}>
      <Tabs panel="panel" label="Show" titles={Object.keys(PANELS)} selected={tab} onSelect={setTab} />
      <div class="bar">
        <p id="summary" role="status">
          {isBusy
            ? 'Running…'
            : page && `${tableIn(tables, page.table)?.displayName ?? page.table} · ${summarise(run)}`}
        </p>
        {pages[0]?.cursor && <Pager run={run} />}
        <Download query={query} first={pages[0]} />
      </div>
      {page && !isCurrent && <p class="stale">The query has changed since this ran. Run it again.</p>}
      <div id="problem">{problem && <ProblemNotice problem={problem} />}</div>
      {page && titles.length > 1 && (
        <Tabs
          isMinor
          panel="panel"
          label={tab}
          titles={titles}
          selected={title}
          onSelect={(chosen) => setMinorTabs({ ...minorTabs, [tab]: chosen })}
        />
      )}
      <div id="panel" role="tabpanel" aria-label={title} tabIndex={0}>
        {query && page && Panel && <Panel key={query} query={query} page={page} note={note} />}
        {!run.draft && <p class="empty">Build a query, paste one or pick an example. Then press Run.</p>}
      </div>
    </section>
  );
}
