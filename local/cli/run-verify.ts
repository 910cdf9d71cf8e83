import type { Environment } from '../process/local-settings.js';
import type { verify, VerifyOptions } from '../verify/verify.js';

/** Runs the checks in this process. They hold the whole app, so they are a bundle that no other command loads. */
export async function runVerify(env: Environment, options: VerifyOptions, interrupted: AbortSignal): Promise<boolean> {
  // @azure/identity takes some of its settings straight from the process.
  for (const name of Object.keys(process.env)) if (env[name] === undefined) delete process.env[name];
  for (const [name, value] of Object.entries(env)) if (value !== undefined) process.env[name] = value;
  const bundle = (await import(new URL('verify.js', import.meta.url).href)) as { verify: typeof verify };
  return bundle.verify(env, options, interrupted);
}
