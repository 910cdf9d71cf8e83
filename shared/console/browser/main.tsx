import { render, type VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { toFragment } from '../model/draft.js';
import { placeOf } from '../model/error-place.js';
import { Builder } from './builder/builder.js';
import { CopyButton } from './controls/copy.js';
import { Environment, EnvironmentContext, NO_ENVIRONMENT } from './environment.js';
import { QueryText } from './query-text.js';
import { Result } from './result/result.js';
import { useDraft } from './use-draft.js';
import { useLoaded, type Loaded } from './use-loaded.js';
import { useRun } from './use-run.js';
import { counted } from './words.js';

function Header({ value, problem, onKey }: Loaded<Environment> & { onKey: () => void }): VNode {
  return (
    <header>
      <h1>
        Dataverse <span>query console</span>
      </h1>
      <label class="key">
        Function key
        <input
          id="key"
          type="password"
          autocomplete="off"
          placeholder="Kept in memory only"
          aria-describedby="connection"
          onChange={onKey}
        />
      </label>
      <p id="connection" role="status" class={value ? 'connected' : problem && 'failed'}>
        {value && `Connected · ${counted(value.tables.length, 'table')}`}
        {problem && `${problem.message} ${problem.hint ?? ''}`}
        {!value && !problem && 'Connecting…'}
      </p>
    </header>
  );
}

function Console(): VNode {
  const [keysTried, setKeysTried] = useState(0);
  // Another key may see other things.
  const connection = useLoaded((signal) => Environment.load(signal), [keysTried]);
  const run = useRun();
  const editor = useDraft(run.clear);
  const isCurrent = run.draft !== undefined && toFragment(run.draft) === toFragment(editor);
  const start = (): void => run.start(editor);

  useLayoutEffect(() => {
    const runOnKeys = (event: KeyboardEvent): void => {
      if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      start();
    };
    addEventListener('keydown', runOnKeys);
    return () => removeEventListener('keydown', runOnKeys);
  });

  return (
    <EnvironmentContext.Provider value={connection.value ?? NO_ENVIRONMENT}>
      <Header {...connection} onKey={() => setKeysTried(keysTried + 1)} />
      <main spellcheck={false} autocapitalize="off">
        <section id="builder" aria-label="Builder">
          <Builder editor={editor} />
        </section>
        <QueryText editor={editor} place={isCurrent && run.problem ? placeOf(run.problem, editor.fields) : undefined} />
        <div id="actions">
          <button class="primary" onClick={start}>
            Run
          </button>
          <span class="muted keys">
            or <kbd>Ctrl</kbd> + <kbd>Enter</kbd>
          </span>
          <CopyButton label="Copy link" text={location.origin + location.pathname + toFragment(editor)} />
        </div>
        <Result run={run} isCurrent={isCurrent} />
      </main>
    </EnvironmentContext.Provider>
  );
}

render(<Console />, document.body);
