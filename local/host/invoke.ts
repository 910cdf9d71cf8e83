import { randomUUID } from 'node:crypto';
import type { FunctionMetadata, ProgrammingModel, RpcData, RpcResponse } from './core-types.js';
import { log, type Registry, runHooks } from './core.js';

export interface Invocable {
  registry: Registry;
  model: ProgrammingModel;
  metadata: FunctionMetadata;
  triggerName: string;
  callback: unknown;
}

/** Calls one function in the worker's order: arguments, hooks, handler, hooks, response. */
export async function invoke(
  target: Invocable,
  data: RpcData,
  triggerMetadata?: Record<string, RpcData>,
): Promise<RpcResponse> {
  const { registry, model, metadata, triggerName, callback } = target;
  const invocationId = randomUUID();
  const request = { invocationId, inputData: [{ name: triggerName, data }], triggerMetadata };
  const invocation = model.getInvocationModel({ invocationId, metadata, request, log });
  const { context, inputs } = await invocation.getArguments();

  // Hooks may replace the inputs, the callback, the result and the error.
  const call = {
    hookData: {},
    appHookData: registry.appHookData,
    invocationContext: context,
    inputs,
    functionCallback: callback,
    result: null as unknown,
    error: null as unknown,
  };
  await runHooks(registry, 'preInvocation', call);
  try {
    call.result = await invocation.invokeFunction(context, call.inputs, call.functionCallback);
  } catch (error) {
    call.error = error;
  }
  await runHooks(registry, 'postInvocation', call);
  if (call.error) throw new Error(`Function ${metadata.name} failed.`, { cause: call.error });

  const { returnValue } = await invocation.getResponse(context, call.result);
  return returnValue?.http ?? { statusCode: '204' };
}
