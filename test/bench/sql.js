// A statement against the FetchXML that someone would write for it, on replayed replies.
import assert from 'node:assert/strict';
import { download, withApps } from './contenders.js';
import { interleave, timed } from './measure.js';

const QUESTIONS = {
  page: {
    sql: 'SELECT contactid, fullname, jobtitle FROM contact WHERE annualincome > 30000',
    fetchXml: `<fetch><entity name="contact"><attribute name="fullname"/><attribute name="jobtitle"/>
      <filter type="and"><condition attribute="annualincome" operator="gt" value="30000"/></filter></entity></fetch>`,
    answerOf: ({ contactid, fullname, jobtitle }) => [contactid, fullname, jobtitle],
  },
  total: {
    sql: 'SELECT jobtitle, COUNT(*) AS n FROM contact GROUP BY jobtitle',
    fetchXml: `<fetch aggregate="true"><entity name="contact"><attribute name="jobtitle" alias="jobtitle" groupby="true"/>
      <attribute name="contactid" alias="n" aggregate="count"/></entity></fetch>`,
    answerOf: ({ jobtitle, n }) => [jobtitle, n],
  },
};

/** The run fails unless both give the same rows for the same number of requests. */
export function sql({ replay }) {
  return withApps(['ours'], replay, async ({ ours }) => {
    const figures = {};
    for (const [name, { sql, fetchXml, answerOf }] of Object.entries(QUESTIONS)) {
      const paths = {
        [`${name} in SQL`]: `sql?${new URLSearchParams({ sql })}`,
        [`${name} in FetchXML`]: `fetchxml?${new URLSearchParams({ fetchXml })}`,
      };
      const measured = await interleave(
        Object.keys(paths),
        { rounds: 61, warmups: 10 },
        (label) => timed(() => download(`${ours.api}/${paths[label]}`), replay),
        (bytes) => JSON.stringify(JSON.parse(bytes).value.map(answerOf)),
      );
      const [statement, byHand] = Object.values(measured);
      assert.equal(statement.requests, byHand.requests);
      Object.assign(figures, measured);
    }
    return figures;
  });
}
