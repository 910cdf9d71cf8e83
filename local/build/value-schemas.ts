// The schemas of single values that a query meets, for the build to compile. One that is missed here is compiled when it is met.
import { composeTest, signatureOf } from '../../shared/contract/compose.js';
import { ANY_FIELDS, EXPORT_FIELDS, INPUT_FIELDS } from '../../shared/contract/inputs.js';
import * as replies from '../../shared/contract/replies.js';

const COLUMN_TYPES = ['string', 'integer', 'number', 'boolean', 'object'].flatMap((type) => [
  { type },
  { type: [type, 'null'] },
]);
const FIELDS = [INPUT_FIELDS, EXPORT_FIELDS, ANY_FIELDS].flatMap((fields) => Object.values<object>(fields));

const signatures = new Set<string>();
for (const schema of [...COLUMN_TYPES, ...FIELDS, ...Object.values(replies)]) {
  composeTest(schema, (single) => {
    signatures.add(signatureOf(single));
    return () => true;
  });
}

export const SIGNATURES = [...signatures];
