/**
 * Gives up the memory under `bytes`, which nothing may read again. A buffer that has lived through a page waits for a
 * full collection. Handed to a new owner that is dropped at once, it goes with the next small one.
 */
export function release(bytes: Buffer | undefined): void {
  const memory = bytes?.buffer as ArrayBuffer | undefined;
  // Small buffers share theirs.
  if (memory && memory.byteLength > Buffer.poolSize) structuredClone(memory, { transfer: [memory] });
}
