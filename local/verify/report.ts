import type { Check, Outcome } from './check.js';

/** A check's outcome on one table. */
export type Finding = Outcome & { readonly table: string };

const WORDS = { failed: 'FAILED', held: 'held', untested: 'not tested' };

/** One failure outweighs the rest, and one table that could test it is enough. */
export function verdictOf(findings: readonly Finding[]): Outcome['verdict'] {
  return (['failed', 'held'] as const).find((each) => findings.some(({ verdict }) => verdict === each)) ?? 'untested';
}

export function lineFor({ name, claim, avoid }: Check, findings: readonly Finding[]): string {
  const verdict = verdictOf(findings);
  const deciding = findings.filter((finding) => finding.verdict === verdict);
  const details = deciding.map(({ table, reason }) =>
    verdict === 'untested' ? reason : reason ? `${table}: ${reason}` : table,
  );
  const advice = verdict === 'failed' ? ` Avoid ${avoid}.` : '';
  const list = [...new Set(details)].join(verdict === 'untested' ? '; ' : ', ');
  return `${WORDS[verdict].padEnd(12)}${name.padEnd(17)}${claim} (${list}).${advice}`;
}

export function summaryOf(verdicts: readonly Outcome['verdict'][]): string {
  const count = (wanted: Outcome['verdict']): number => verdicts.filter((verdict) => verdict === wanted).length;
  return `${count('held')} held, ${count('failed')} failed, ${count('untested')} could not be tested with these rows.`;
}
