// The query for a flow, with its values as params.
import type { VNode } from 'preact';
import { isView } from '../../model/draft.js';
import { asConnectorFields, asHttpFields, asLogicAppAction, type ActionField } from '../../model/snippets.js';
import { withParams } from '../../model/values.js';
import { call, urlOf } from '../api.js';
import { CATALOG } from '../catalog.js';
import { Copyable, CopyButton } from '../controls/copy.js';
import { ProblemNotice, Warnings } from '../controls/notice.js';
import { useTable } from '../environment.js';
import { useLoaded } from '../use-loaded.js';
import type { Shown } from './shown.js';

const UNREACHABLE =
  location.protocol === 'http:'
    ? ["A flow cannot reach this computer, so put the deployed app's address in the URI."]
    : [];

const PAGINATION = "For more than one page, turn on Pagination in the action's settings.";

function ActionFields({ fields }: { fields: readonly ActionField[] }): VNode {
  return (
    <dl>
      {fields.map(([title, text]) => (
        <div key={title}>
          <dt>{title}</dt>
          <dd>
            <pre>{text}</pre>
            <CopyButton what={title} text={text} />
          </dd>
        </div>
      ))}
    </dl>
  );
}

export function HttpFields({ query: { endpoint, inputs } }: Shown): VNode {
  return (
    <>
      <ActionFields fields={asHttpFields(urlOf(endpoint), withParams(inputs))} />
      <p class="caption">
        Under Queries, add code with the function's key. Dynamic content goes in params. {PAGINATION}
      </p>
      <Warnings texts={UNREACHABLE} />
    </>
  );
}

export function ConnectorFields({ query: { endpoint, inputs }, page }: Shown): VNode {
  const { value: table } = useTable(page.table);
  // The connector's list shows a view by its name.
  const view = isView(endpoint) ? table?.views.find(({ id }) => id === inputs.id) : undefined;
  const named = { ...withParams(inputs), ...(view && { id: view.name }) };
  const whole = isView(endpoint) ? { table: page.table, ...named } : named;
  return (
    <>
      <ActionFields fields={asConnectorFields({ endpoint, inputs: whole }, CATALOG.fields)} />
      <p class="caption">
        These are for the app's custom connector, which keeps some among its advanced parameters. Dynamic content goes
        in Parameters. {PAGINATION}
      </p>
    </>
  );
}

export function LogicAppAction({ query: { endpoint, inputs } }: Shown): VNode {
  return (
    <>
      <Warnings texts={UNREACHABLE} />
      <Copyable what="Logic App" text={asLogicAppAction(urlOf(endpoint), withParams(inputs))}>
        <p>
          An HTTP action for the code view. It reads the key from the parameter functionKey, and stops paging at 100,000
          rows.
        </p>
      </Copyable>
    </>
  );
}

export function ParseJson({ query }: Shown): VNode {
  const inputs = { ...query.inputs, endpoint: query.endpoint };
  const { value, problem } = useLoaded((signal) => call<object>({ endpoint: 'schema', inputs }, signal), [query]);
  if (!value) return problem ? <ProblemNotice problem={problem} /> : <p class="empty">Loading…</p>;
  return (
    <Copyable what="Parse JSON" text={JSON.stringify(value, null, 2)}>
      <p>The schema of this query's reply, for a Parse JSON action.</p>
    </Copyable>
  );
}
