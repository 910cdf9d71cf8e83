import pLimit from 'p-limit';
import type { WebApi } from '../client/web-api.js';

/** Rows take up to twice their bytes on the heap. An instance runs twelve steps at once, as host.json says. */
const HEAVY_PAGE_BYTES = 4 * 1024 * 1024;

const heavyPages = pLimit(1);

/**
 * Runs `work`, which reads a page through `api` and writes it. The heap has room for the largest page, but not for one in
 * each step. So once a page turns out to be heavy, its replies stay unparsed until no other heavy page is on the heap.
 */
export async function withRoomForPage<T>(api: WebApi, work: () => Promise<T>): Promise<T> {
  const bytesBefore = api.bytesRead;
  let leave = (): void => undefined;
  const left = new Promise<void>((resolve) => (leave = resolve));
  let turn: Promise<void> | undefined;
  const waitForTurn = (): Promise<void> =>
    new Promise((enter) => {
      void heavyPages(() => {
        enter();
        return left;
      });
    });
  api.beforeParse = () => (api.bytesRead - bytesBefore > HEAVY_PAGE_BYTES ? (turn ??= waitForTurn()) : undefined);
  try {
    return await work();
  } finally {
    leave();
  }
}
