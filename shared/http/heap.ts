import { setFlagsFromString } from 'node:v8';

export const HEAP_FLAG = '--heap-growing-percent=50';

/**
 * A page is garbage once it is stored, but V8 would let the heap reach four times what is in use before collecting it.
 * On Node 24 that takes a long export past the benchmark's target for memory.
 */
export function limitHeapGrowth(): void {
  setFlagsFromString(HEAP_FLAG);
}
