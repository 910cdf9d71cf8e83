import type { VNode } from 'preact';
import { titleOf } from '../catalog.js';
import type { Editor } from '../use-draft.js';
import { BROWSER_ZONE } from '../use-run.js';

const DEFAULTS = { top: 'None', pageSize: '5000', timeZone: BROWSER_ZONE } as const;

export function MoreOptions({ editor: { fields, edit } }: { editor: Editor }): VNode {
  return (
    <div class="options">
      {(['top', 'pageSize', 'timeZone'] as const).map((name) => (
        <label>
          {titleOf(name)}
          <input
            type="text"
            inputMode={name === 'timeZone' ? 'text' : 'numeric'}
            placeholder={DEFAULTS[name]}
            value={fields[name] ?? ''}
            onInput={({ currentTarget }) => edit({ [name]: currentTarget.value })}
          />
        </label>
      ))}
      <label>
        {titleOf('count')}
        <input
          type="checkbox"
          checked={fields.count === 'true'}
          onChange={({ currentTarget }) => edit({ count: currentTarget.checked ? 'true' : '' })}
        />
      </label>
    </div>
  );
}
