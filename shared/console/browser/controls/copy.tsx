import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';

interface Props {
  readonly text: string;
  readonly label?: string;
  /** Tells it from other buttons with the same label. */
  readonly what?: string;
}

export function CopyButton({ text, label = 'Copy', what }: Props): VNode {
  const [copied, setCopied] = useState<string | undefined>(undefined);
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      setCopied(text);
    } catch {
      // A browser may withhold its clipboard, and always does on plain http away from loopback.
      prompt('Press Ctrl+C', text);
    }
  }
  return (
    <span class="copy">
      <small role="status">{copied === text && 'Copied'}</small>
      <button aria-label={what && `${label} ${what}`} onClick={() => void copy()}>
        {label}
      </button>
    </span>
  );
}

/** A text beneath what is said of it. */
export function Copyable({ text, what, children }: Props & { children: ComponentChildren }): VNode {
  return (
    <>
      <div class="caption">
        {children}
        <CopyButton text={text} what={what} />
      </div>
      <pre role="region" aria-label={what}>
        {text}
      </pre>
    </>
  );
}
