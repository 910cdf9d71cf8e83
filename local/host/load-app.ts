import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Binding } from './core-types.js';
import { installCore, type Registry, runHooks } from './core.js';
import type { Invocable } from './invoke.js';

export interface HttpFunction extends Invocable {
  /** In lower case, with the route prefix. */
  path: string;
  /** Absent when the function takes every method. */
  methods?: string[];
  needsKey: boolean;
}

export interface QueueFunction extends Invocable {
  queueName: string;
  /** The name of the setting that holds the connection string. */
  connection: string;
}

export interface LoadedApp {
  http: HttpFunction[];
  queues: QueueFunction[];
  /** From host.json. */
  queueOptions: Record<string, string | number>;
}

interface HostJson {
  extensions?: { http?: { routePrefix?: string }; queues?: LoadedApp['queueOptions'] };
}

/** Loads the file that the folder's package.json names as `main`, and returns the functions it registers. */
export async function loadApp(folder: string): Promise<LoadedApp> {
  const { main } = readJson(folder, 'package.json') as { main?: string };
  if (!main || !existsSync(resolve(folder, main))) {
    throw new Error(`No app in ${folder}: "main" in its package.json must name one built file.`);
  }
  const registry = installCore();
  await import(pathToFileURL(resolve(folder, main)).href);
  const { appHookData } = registry;
  await runHooks(registry, 'appStart', { hookData: {}, appHookData, functionAppDirectory: folder });
  const capabilities = await registry.model?.getCapabilities?.({});
  if (capabilities?.HttpUri) throw new Error('The local host does not support enableHttpStream.');

  const { extensions } = readJson(folder, 'host.json') as HostJson;
  const http = listHttpFunctions(registry, extensions?.http?.routePrefix ?? 'api');
  if (http.length === 0) throw new Error(`${main} registers no HTTP function.`);
  const queues = triggeredBy(registry, 'queueTrigger').map(([target, { queueName = '', connection = '' }]) => ({
    ...target,
    queueName,
    connection,
  }));
  return { http, queues, queueOptions: extensions?.queues ?? {} };
}

function triggeredBy(registry: Registry, type: string): [Invocable, Binding][] {
  const { model } = registry;
  return [...registry.functions].flatMap(({ metadata, callback }): [Invocable, Binding][] => {
    const trigger = Object.entries(metadata.bindings).find(([, binding]) => binding.type === type);
    return trigger && model ? [[{ registry, model, metadata, triggerName: trigger[0], callback }, trigger[1]]] : [];
  });
}

function listHttpFunctions(registry: Registry, prefix: string): HttpFunction[] {
  const names = new Set<string>();
  return triggeredBy(registry, 'httpTrigger').map(([target, binding]) => {
    const { metadata } = target;
    const { route = metadata.name, methods, authLevel } = binding;
    if (names.has(metadata.name.toLowerCase())) throw new Error(`Two functions are named ${metadata.name}.`);
    names.add(metadata.name.toLowerCase());
    if (route.includes('{')) throw new Error(`The local host does not support route parameters, as in ${route}.`);
    if (/^(admin|runtime)/i.test(route)) throw new Error(`The route ${route} is reserved by Azure Functions.`);
    const path = `/${[prefix, route].filter(Boolean).join('/')}`.toLowerCase();
    return { ...target, path, methods, needsKey: authLevel !== 'anonymous' };
  });
}

function readJson(folder: string, name: string): unknown {
  const path = resolve(folder, name);
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : {};
}
