import type { ComponentChildren, VNode } from 'preact';
import type { TableReply } from '../../../contract/describe-replies.js';
import type { Editor } from '../use-draft.js';

export interface PartProps {
  readonly editor: Editor;
  readonly table: TableReply;
}

export function Part({ title, children }: { title: string; children: ComponentChildren }): VNode {
  return (
    <fieldset class="part">
      <legend>{title}</legend>
      {children}
    </fieldset>
  );
}

/** In place of a part's controls, which would write over the text. */
export function Unreadable(): VNode {
  return <p class="muted">The builder cannot read this text, so it is kept as typed. Run it to see why.</p>;
}
