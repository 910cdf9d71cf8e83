// What an expert would add to the peer: fixed ranges of createdon, worked on side by side. They suit the even table, whose
// rows are from 2018 to 2024, and are open at both ends so that no row is missed.
import { dataverse, serve } from '../peer/index.js';

const AGGREGATE_LIMIT_CODE = '0x8004e023';

const rangesAt = (days) => {
  const edges = [undefined, ...days.map((day) => `${day}T00:00:00Z`), undefined];
  return edges.slice(1).map((lt, index) => Object.entries({ ge: edges[index], lt }).filter(([, edge]) => edge));
};
const YEARS = rangesAt([2019, 2020, 2021, 2022, 2023, 2024].map((year) => `${year}-01-01`));
const QUARTERS_OF_THE_TABLE = rangesAt(['2019-10-01', '2021-07-01', '2023-04-01']);

const filterFor = (range) => range.map(([operator, edge]) => `createdon ${operator} ${edge}`).join(' and ');

/** A range that is too full for an aggregate is counted by reading its keys. */
async function countWithin(range) {
  const conditions = range.map(
    ([operator, edge]) => `<condition attribute="createdon" operator="${operator}" value="${edge}"/>`,
  );
  const fetchXml = `<fetch aggregate="true"><entity name="contact"><attribute name="contactid" alias="n" aggregate="count"/><filter>${conditions.join('')}</filter></entity></fetch>`;
  try {
    return (await dataverse.fetch({ collection: 'contacts', fetchXml })).value[0].n;
  } catch (error) {
    if (error.code?.toLowerCase() !== AGGREGATE_LIMIT_CODE) throw error;
    return dataverse.countAll({ collection: 'contacts', select: ['contactid'], filter: filterFor(range) });
  }
}

serve('count-by-ranges', async () => {
  const counts = await Promise.all(YEARS.map(countWithin));
  return { count: counts.reduce((sum, count) => sum + count) };
});

serve('all-by-ranges', async (request) => {
  const read = (range) => dataverse.retrieveAll({ ...request, filter: filterFor(range) });
  return { value: (await Promise.all(QUARTERS_OF_THE_TABLE.map(read))).flatMap(({ value }) => value) };
});
