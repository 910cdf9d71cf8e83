import type { VNode } from 'preact';
import type { Problem } from '../../model/problem.js';

export function ProblemNotice({ problem: { message, hint, reply } }: { problem: Problem }): VNode {
  return (
    <div class="notice error" role="alert">
      <strong>{message}</strong>
      {hint && <p>{hint}</p>}
      {reply && <small>{`${reply.status} ${reply.code} · request ${reply.requestId}`}</small>}
    </div>
  );
}

export function Warnings({ texts }: { texts: readonly string[] }): VNode {
  return (
    <>
      {texts.map((text) => (
        <p class="notice warning" role="note">
          {text}
        </p>
      ))}
    </>
  );
}
