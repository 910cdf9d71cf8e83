import * as Type from 'typebox';
import { inputSchema } from '../shared/contract/inputs.js';
import type { Endpoint } from '../shared/endpoint.js';

const DocumentReply = Type.Object(
  {
    openapi: Type.Optional(Type.String()),
    swagger: Type.Optional(Type.String()),
    info: Type.Object({ title: Type.String(), version: Type.String() }),
    paths: Type.Unsafe<object>({ type: 'object' }),
  },
  { description: 'An OpenAPI 3 or Swagger 2.0 document.' },
);

/** Takes the list of endpoints as a function, because it is in that list itself. */
export function openapi(listEndpoints: () => readonly Endpoint[]): Endpoint {
  return {
    name: 'openapi',
    summary: 'Get the API description',
    description: 'Returns this API as OpenAPI 3, or with version=2 as Swagger 2.0.',
    methods: ['GET'],
    input: inputSchema(['version']),
    reply: DocumentReply,
    async handle({ version }, call) {
      const endpoints = await Promise.all(listEndpoints().map(async (each) => each.described?.() ?? each));
      const write =
        version === 2
          ? (await import('../shared/openapi/swagger-2.js')).swagger2
          : (await import('../shared/openapi/openapi-3.js')).openApi3;
      return { json: write(endpoints, call.baseUrl) };
    },
  };
}
