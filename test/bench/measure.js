import assert from 'node:assert/strict';

/** Starts counting the Web API requests that reach the sandbox or the replay server. Returns how to read the count. */
async function countRequests(dataverse) {
  if (dataverse.served) {
    const before = await dataverse.served();
    return async () => (await dataverse.served()) - before;
  }
  await dataverse.control('DELETE', 'requests');
  return async () => (await dataverse.control('GET', 'requests')).requests.length;
}

export async function timed(work, dataverse) {
  const requestsSince = await countRequests(dataverse);
  const started = performance.now();
  const result = await work();
  return { figure: performance.now() - started, result, requests: await requestsSince() };
}

function summarise(runs) {
  const [figures, requests] = ['figure', 'requests'].map((key) => runs.map((run) => run[key]).sort((a, b) => a - b));
  const [middle, quarter] = [Math.floor(runs.length / 2), Math.floor(runs.length / 4)];
  return { median: figures[middle], low: figures[quarter], high: figures.at(-1 - quarter), requests: requests[middle] };
}

/**
 * Runs each contender once per round, each round in a new rotation, so that a slow spell of the machine hits all alike.
 * `run` returns `{figure, result, requests}`, and every result must give the same `answerOf`.
 */
export async function interleave(names, { rounds, warmups = 0 }, run, answerOf = () => undefined) {
  const figures = Object.fromEntries(names.map((name) => [name, []]));
  let agreed;
  for (let round = -warmups; round < rounds; round++) {
    const first = (round + warmups) % names.length;
    for (const name of [...names.slice(first), ...names.slice(0, first)]) {
      const { figure, result, requests } = await run(name);
      const answer = answerOf(result);
      assert.ok(answer === (agreed ??= answer), `The answer of ${name} differs from the others'.`);
      if (round >= 0) figures[name].push({ figure, requests });
    }
  }
  return Object.fromEntries(names.map((name) => [name, summarise(figures[name])]));
}

const FORMATTED = '@OData.Community.Display.V1.FormattedValue';

/** What the rows say, whichever app's keys they use. */
export function contentOf(rows, expectedLength) {
  assert.equal(rows.length, expectedLength);
  const formatted = (row) => row.annualincome_formatted ?? row[`annualincome${FORMATTED}`];
  return rows
    .map((row) =>
      [
        row.contactid,
        row.fullname,
        row.jobtitle,
        row.emailaddress1,
        row.annualincome,
        formatted(row),
        Date.parse(row.createdon),
      ].join(),
    )
    .sort()
    .join('\n');
}
