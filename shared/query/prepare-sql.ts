import { isReport } from '../contract/format-inputs.js';
import { required } from '../input/read-input.js';
import { parseSql } from '../sql/parse.js';
import { listedAs, placeTellsMore, shapeOf } from '../sql/projection.js';
import type { Scope } from '../sql/scope.js';
import { translate } from '../sql/translate.js';
import { prepareResolved } from './prepare-fetch.js';
import type { Asked, Prepared } from './prepared.js';

/** Prepares a statement as the FetchXML query that means the same, and narrows its rows to the select list. */
export async function prepareSql(asked: Asked): Promise<Prepared> {
  const { input, context, dataverse } = asked;
  const sql = required(input, 'sql');
  const scope: Scope = { ...context, sql, api: dataverse.api, warnings: [], linkAliases: [], sources: new Map() };
  const { document, list } = await translate(scope, parseSql(sql));
  const prepared = prepareResolved(asked, document);
  return {
    ...prepared,
    shape: shapeOf(list, prepared.shape, document, isReport(input)),
    selected: { ...prepared.selected, listed: list.map((item) => listedAs(item, list, document)) },
    warnings: [...new Set(scope.warnings)],
    sortsByUnreturned: placeTellsMore(list, document, prepared.identityKeys),
  };
}
