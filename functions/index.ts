// The app's entry point: it registers each endpoint with the Functions host.
import { fileURLToPath } from 'node:url';
import { app } from '@azure/functions';
import { limitHeapGrowth } from '../shared/http/heap.js';
import { Runtime } from '../shared/http/runtime.js';
import { type HttpCall, serve } from '../shared/http/serve.js';
import { toResponse } from '../shared/http/to-response.js';
import { readQueryFolders } from '../shared/published/folder.js';
import { readPublishing } from '../shared/settings.js';
import { endpointsWith } from './endpoints.js';

let shared: Runtime | undefined;
// Made on first use: a bad setting thrown while loading would leave no endpoint to report it.
const runtime = (): Runtime => (shared ??= new Runtime(process.env));

const { folders, isPublishedOnly } = readPublishing(process.env);
// This file is built to dist/app/.
const queries = readQueryFolders(fileURLToPath(new URL('../..', import.meta.url)), folders);

for (const endpoint of endpointsWith(queries, isPublishedOnly)) {
  app.http(endpoint.name, {
    methods: [...endpoint.methods],
    authLevel: endpoint.anonymous ? 'anonymous' : 'function',
    handler: async (request, context) => {
      const call: HttpCall = {
        requestId: context.invocationId,
        method: request.method,
        url: request.url,
        header: (name) => request.headers.get(name) ?? undefined,
        readBody: async () => Buffer.from(await request.arrayBuffer()),
      };
      const { reply, record } = await serve(endpoint, call, runtime);
      context[reply.status >= 500 ? 'error' : 'log'](JSON.stringify(record));
      await limitHeapGrowth(record.rows);
      return toResponse(reply);
    },
  });
}
