import { useEffect, useState } from 'preact/hooks';
import { draftOf, fromFragment, toFragment, type Draft, type Fields } from '../model/draft.js';

export interface Editor extends Draft {
  /** Changes some fields. */
  readonly edit: (fields: Fields) => void;
  /** Starts another query. The browser's Back returns to this one. */
  readonly open: (draft: Draft) => void;
}

function remember(method: 'pushState' | 'replaceState', draft: Draft): void {
  try {
    history[method](null, '', toFragment(draft));
  } catch {
    // Safari limits how often the address may change. A later edit catches up.
  }
}

/** The query in the form, kept in the address's fragment, which a browser sends to no server. */
export function useDraft(onOpen: () => void): Editor {
  const [draft, setDraft] = useState(() => fromFragment(location.hash));
  const show = (next: Draft): void => {
    setDraft(next);
    onOpen();
  };
  useEffect(() => {
    const follow = (): void => show(fromFragment(location.hash));
    addEventListener('popstate', follow);
    return () => removeEventListener('popstate', follow);
  }, []);
  return {
    ...draft,
    edit: (fields) =>
      setDraft((last) => {
        const next = draftOf(last.endpoint, { ...last.fields, ...fields });
        remember('replaceState', next);
        return next;
      }),
    open(next) {
      remember('pushState', next);
      show(next);
    },
  };
}
