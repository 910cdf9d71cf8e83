export type Environment = Record<string, string | undefined>;

export const LOOPBACK = '127.0.0.1';
const MAX_PORT = 65_535;
const SANDBOX_SERVERS = ['online', '9.1', '8.2'] as const;

export type SandboxServer = (typeof SANDBOX_SERVERS)[number];

/** Port 0 lets the system choose a free one. */
export function readHostPort(env: Environment): number {
  return readWholeNumber(env, 'PORT', MAX_PORT) ?? 7071;
}

export function readSandboxPort(env: Environment): number {
  return readWholeNumber(env, 'SANDBOX_PORT', MAX_PORT) ?? 7072;
}

/** Which kind of Dataverse the sandbox plays. The numbered ones are on-premises servers. */
export function readSandboxServer(env: Environment): SandboxServer {
  const text = env.SANDBOX_SERVER?.trim() || 'online';
  const server = SANDBOX_SERVERS.find((name) => name === text);
  if (!server) throw new Error(`SANDBOX_SERVER must be online, 9.1 or 8.2, not ${JSON.stringify(text)}.`);
  return server;
}

export function readWholeNumber(env: Environment, name: string, max = Number.MAX_SAFE_INTEGER): number | undefined {
  const text = env[name]?.trim();
  if (!text) return undefined;
  if (/^\d+$/.test(text) && Number(text) <= max) return Number(text);
  const range = max === Number.MAX_SAFE_INTEGER ? '' : ` from 0 to ${max}`;
  throw new Error(`${name} must be a whole number${range}, not ${JSON.stringify(text)}.`);
}

/** `LOCAL_FUNCTION_KEYS`, as `q-contacts=key1,page=key2`. As in Azure, a function can have several. */
export function readOwnKeys(env: Environment): Map<string, string[]> {
  const pairs = (env.LOCAL_FUNCTION_KEYS ?? '').split(',').filter((pair) => pair.trim() !== '');
  const keys = new Map<string, string[]>();
  for (const pair of pairs) {
    const [, name, key] = /^\s*([\w-]+)=(\S+)\s*$/.exec(pair) ?? [];
    if (!name || !key) throw new Error('LOCAL_FUNCTION_KEYS must be written as function=key,function=key.');
    keys.set(name.toLowerCase(), [...(keys.get(name.toLowerCase()) ?? []), key]);
  }
  return keys;
}
