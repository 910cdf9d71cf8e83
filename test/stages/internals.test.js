// The memory of exports rests on a flag that V8 does not promise to keep.
import { execFileSync } from 'node:child_process';
import { HEAP_FLAG } from '../../shared/http/heap.js';

test('V8 takes the heap flag at run time, and then collects old garbage more often', () => {
  const fullCollections = (setUp) => {
    const script = `${setUp}
      const live = [];
      for (let n = 0; n < 3000; n++) live[n % 300] = new Array(100_000).fill(n);`;
    return execFileSync(process.execPath, ['--trace-gc', '-e', script], { encoding: 'utf8' }).match(/Mark-/g).length;
  };
  expect(fullCollections(`require('v8').setFlagsFromString('${HEAP_FLAG}');`)).toBeGreaterThan(
    1.5 * fullCollections(''),
  );
});
