import { useEffect, useMemo, useState } from 'preact/hooks';
import { asProblem, type Problem } from '../model/problem.js';

/** Neither is there while it loads. */
export interface Loaded<Value> {
  readonly value?: Value;
  readonly problem?: Problem;
}

/** Loads again when `inputs` change, and never gives what was loaded for earlier ones. */
export function useLoaded<Value>(load: (signal: AbortSignal) => Promise<Value>, inputs: unknown[]): Loaded<Value> {
  const turn = useMemo(() => new AbortController(), inputs);
  const [last, setLast] = useState<Loaded<Value> & { turn?: AbortController }>({});
  useEffect(() => {
    const settle = (outcome: Loaded<Value>): void => void (turn.signal.aborted || setLast({ ...outcome, turn }));
    load(turn.signal).then(
      (value) => settle({ value }),
      (thrown) => settle({ problem: asProblem(thrown) }),
    );
    return () => turn.abort();
  }, [turn]);
  return last.turn === turn ? last : {};
}
