import * as Type from 'typebox';
import { inputSchema } from '../shared/contract/inputs.js';
import type { Endpoint } from '../shared/endpoint.js';
import { openApi3 } from '../shared/openapi/openapi-3.js';
import { swagger2 } from '../shared/openapi/swagger-2.js';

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
      return { json: (version === 2 ? swagger2 : openApi3)(endpoints, call.baseUrl) };
    },
  };
}
