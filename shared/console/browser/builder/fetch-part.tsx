import type { VNode } from 'preact';
import { draftOf } from '../../model/draft.js';
import { tryParseFetch } from '../../model/fetch-slots.js';
import { fieldsOfFetch } from '../../model/from-fetch.js';
import { useTable } from '../environment.js';
import type { Editor } from '../use-draft.js';

export function FetchPart({ editor }: { editor: Editor }): VNode {
  const fetch = tryParseFetch(editor.fields.fetchXml ?? '');
  const { value: table } = useTable(fetch?.children[0]?.attributes.name);
  const fields = fetch && table && fieldsOfFetch(fetch, table);
  return (
    <div class="line">
      <p class="muted">
        FetchXML runs as it is written.{' '}
        {table && !fields && 'The builder cannot show all of this one, so it is kept as text.'}
        {!editor.fields.fetchXml && "Paste it above, or type it as the query's text."}
      </p>
      {fields && (
        <button onClick={() => editor.open(draftOf('page', { ...editor.fields, ...fields }))}>
          Open in the builder
        </button>
      )}
    </div>
  );
}
