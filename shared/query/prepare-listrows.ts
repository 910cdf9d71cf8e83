import { CONNECTOR_NAMES } from '../contract/inputs.js';
import { AppError, quote } from '../errors.js';
import { missingInput } from '../input/read-input.js';
import { prepareFetch } from './prepare-fetch.js';
import { prepareOData } from './prepare-odata.js';
import type { Asked, Prepared } from './prepared.js';

/** The connector puts these two into its URL as they are, so makers write `&`, `#` and `+` in them encoded. */
function decoded(text: string | undefined): string | undefined {
  return text?.replace(/(%[0-9a-f]{2})+/gi, (run) => {
    try {
      return decodeURIComponent(run);
    } catch {
      // A wildcard before two letters, as in %de.
      return run;
    }
  });
}

/** The Dataverse connector's "List rows" and "Get a row by ID". */
export async function prepareListRows(sent: Asked): Promise<Prepared> {
  const { input, context } = sent;
  const asked = { ...sent, isNative: true, context: { ...context, everyColumn: true } };
  if (input.fetchXml === undefined) {
    if (input.table === undefined) throw missingInput('table', CONNECTOR_NAMES.table);
    return prepareOData({
      ...asked,
      input: { ...input, filter: decoded(input.filter), expand: decoded(input.expand) },
    });
  }
  const stray = (['id', 'key', 'filter', 'orderBy', 'expand'] as const).find((name) => input[name] !== undefined);
  if (stray) {
    throw new AppError('invalid_input', `The input '${CONNECTOR_NAMES[stray] ?? stray}' cannot go with fetchXml.`, {
      hint: 'Say it in the FetchXML, or leave fetchXml out.',
    });
  }
  const prepared = await prepareFetch(asked);
  const { name, setName } = prepared.table;
  if (input.table !== undefined && (await context.tables.get(input.table)).name !== name) {
    throw new AppError('invalid_input', `The FetchXML is on ${name}, and entityName is ${quote(input.table)}.`, {
      hint: `Give ${setName} as entityName.`,
    });
  }
  const returned = prepared.shape.map((property) => ('wire' in property ? property.wire.toLowerCase() : ''));
  const isLeftOut = input.select?.split(',').some((each) => !returned.includes(each.trim().toLowerCase()));
  const ignored = isLeftOut ? ['$select is ignored, and names a column that the FetchXML does not return.'] : [];
  return { ...prepared, warnings: [...(prepared.warnings ?? []), ...ignored] };
}
