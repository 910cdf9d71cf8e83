export const HEAP_FLAG = '--heap-growing-percent=50';
const LARGE_PAGE_ROWS = 500;
let isLimited = false;

/**
 * A page is garbage once it is sent, but V8 would let the heap reach four times what is in use before collecting it.
 * This waits for the first large page or export, because loading `node:v8` would cost every cold start 10 ms.
 */
export async function limitHeapGrowth(rowsSent = Infinity): Promise<void> {
  if (isLimited || rowsSent < LARGE_PAGE_ROWS) return;
  isLimited = true;
  (await import('node:v8')).setFlagsFromString(HEAP_FLAG);
}
