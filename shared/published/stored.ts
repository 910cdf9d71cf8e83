import type { Input, ParamValue, Scalar } from '../contract/inputs.js';
import { AppError, type ErrorCode, quote } from '../errors.js';
import type { PreparedRun } from '../query/prepare.js';
import type { Resolve, StoredQuery } from '../query/stored.js';
import { DAY_MS } from '../resolve/dates/read-date.js';
import { Params, STAND_IN } from '../resolve/params.js';
import { digest } from '../values/digest.js';
import { readGuid } from '../values/guid.js';
import { badFile, demandUseOf, paramIn, type Published } from './load.js';
import { sealed, withTop } from './seal.js';
import { standInsFor, valuesFor } from './values.js';

const NO_ROW = '00000000-0000-0000-0000-000000000000';

/** What a query gives when it does not fit the environment, or a param's value does not fit its column. */
const UNFIT: ReadonlySet<ErrorCode> = new Set([
  'invalid_input',
  'invalid_filter',
  'invalid_fetchxml',
  'unknown_table',
  'unknown_column',
  'not_supported',
  'table_not_allowed',
  'not_found',
  'ambiguous_view',
]);

const isUnfit = (error: unknown): error is AppError => error instanceof AppError && UNFIT.has(error.code);

/** Fills in the params that name a row or a search. The others are filled in as the query is resolved. */
function withRowNamed(
  { idParam, params }: Published,
  input: Input,
  values: Readonly<Record<string, ParamValue>>,
): Input {
  const filled = (value: Scalar): Scalar => (values[paramIn(value, params) ?? ''] as Scalar | undefined) ?? value;
  const { key, search } = input;
  const id = idParam && values[idParam];
  return {
    ...input,
    ...(key && { key: Object.fromEntries(Object.entries(key).map(([name, value]) => [name, filled(value)])) }),
    ...(search !== undefined && { search: String(filled(search)) }),
    ...(id !== undefined && { id: id === STAND_IN ? NO_ROW : (readGuid(String(id)) ?? notAnId(idParam ?? '')) }),
  };
}

function notAnId(name: string): never {
  throw new AppError('invalid_input', `The param ${quote(name)} is not a GUID.`);
}

export async function resolveWith(
  published: Published,
  input: Input,
  values: Readonly<Record<string, ParamValue>>,
  resolve: Resolve,
): Promise<PreparedRun> {
  const declared = new Set(Object.keys(published.params).map((name) => name.toLowerCase()));
  const all = { ...published.query.params, ...values };
  // A view that is given params runs as its FetchXML, with them filled in.
  const params = declared.size > 0 || published.query.params ? all : undefined;
  const prepared = await resolve({ ...withRowNamed(published, input, values), params }, new Params(all, declared));
  // A view can be edited at any time. A param that no longer narrows it must not open all its rows.
  const { viewText } = prepared.query;
  if (viewText !== undefined)
    demandUseOf(Object.keys(all).concat(...declared), `${viewText} ${published.query.search}`);
  return prepared;
}

/** The fault is the caller's if the query resolves without their values. No hint goes on, as hints name what else there is. */
async function blame(error: AppError, published: Published, input: Input, resolve: Resolve): Promise<AppError> {
  try {
    await resolveWith(published, input, standInsFor(published.params), resolve);
  } catch (own) {
    if (!isUnfit(own)) throw own;
    return badFile(published.file, own.dataverse ? 'Dataverse refuses its query.' : own.message);
  }
  const message = error.message.replace(/^(At (position|line) [^:]*|In the key): /, '');
  return new AppError('invalid_input', `A param has a value that this query cannot use. ${message}`);
}

async function dayOf({ clock }: PreparedRun): Promise<number | undefined> {
  return clock.isUsed ? Math.floor((await clock.calendar()).toWallClock(clock.now) / DAY_MS) : undefined;
}

export function storedQueryOf(published: Published): StoredQuery {
  const { kind, query } = published;
  return {
    endpoint: kind,
    query,
    async prepare({ input, run, resolve }) {
      const values = valuesFor(published.params, run.input.params);
      const prepared = await resolveWith(published, input, values, resolve).catch(async (error: unknown) => {
        throw isUnfit(error) ? await blame(error, published, input, resolve) : error;
      });
      const isNative = kind === 'listrows' || input.format === 'raw';
      const fingerprint = digest([prepared.query.fingerprint, await dayOf(prepared)]);
      const topped = withTop(prepared.query, query.top);
      // The places of an export stay in storage, where no caller reads or writes them.
      const held = published.isExport ? topped : sealed(topped, isNative);
      return { ...prepared, run, query: { ...held, fingerprint } };
    },
  };
}
