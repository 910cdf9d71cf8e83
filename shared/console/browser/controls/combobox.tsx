import type { VNode } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { search, type Option } from '../../model/names.js';

/** An environment can have thousands of tables. */
const MAX_SHOWN = 200;

export interface ComboboxProps {
  readonly label: string;
  readonly options: readonly Option[];
  readonly onPick: (value: string) => void;
  readonly chosen?: Option;
  readonly placeholder?: string;
  readonly takesFocus?: boolean;
  /** For options that the caller searches by itself. It is told nothing when the list closes. */
  readonly onSearch?: (typed: string | undefined) => void;
  /** Said beneath the options. */
  readonly status?: string;
}

export function Named({ label, note }: Pick<Option, 'label' | 'note'>): VNode {
  return (
    <>
      <span>{label}</span> {note && note !== label && <code>{note}</code>}
    </>
  );
}

/** A list to search and pick from, after https://www.w3.org/WAI/ARIA/apg/patterns/combobox/. */
export function Combobox(props: ComboboxProps): VNode {
  const { label, options, onPick, chosen, placeholder, takesFocus, onSearch, status } = props;
  const [typed, setTyped] = useState<string | undefined>(undefined);
  const [active, setActive] = useState(0);
  const [id, input, list] = [useId(), useRef<HTMLInputElement>(null), useRef<HTMLDivElement>(null)];
  const isOpen = typed !== undefined;
  const found = !isOpen ? [] : onSearch ? options : search(options, typed);
  const shown = found.slice(0, MAX_SHOWN);
  const remark = status ?? (found.length === 0 ? 'Nothing matches.' : found.length > MAX_SHOWN && 'Type to find more.');

  useLayoutEffect(() => void (takesFocus && input.current?.focus()), []);
  useLayoutEffect(() => list.current?.scrollIntoView({ block: 'nearest' }), [isOpen]);
  useLayoutEffect(() => document.getElementById(`${id}-${active}`)?.scrollIntoView({ block: 'nearest' }), [active]);

  function type(text: string | undefined): void {
    setTyped(text);
    setActive(0);
    onSearch?.(text);
  }
  function pick({ value }: Option): void {
    type(undefined);
    if (value !== chosen?.value) onPick(value);
  }
  function onKeyDown(event: KeyboardEvent): void {
    const move = (by: number): void =>
      isOpen ? setActive((active + by + shown.length) % shown.length || 0) : type('');
    const act = {
      ArrowDown: () => move(1),
      ArrowUp: () => move(-1),
      Enter: () => (shown[active] ? pick(shown[active]) : type(typed ?? '')),
      Escape: () => type(undefined),
    }[event.key];
    if (!act || event.ctrlKey || event.metaKey || event.isComposing) return;
    event.preventDefault();
    act();
  }

  // What is chosen is drawn over the empty input, so that typing always starts a new search.
  return (
    <div class="combobox">
      <input
        ref={input}
        role="combobox"
        autocomplete="off"
        aria-label={label}
        aria-autocomplete="list"
        aria-expanded={isOpen}
        aria-controls={id}
        aria-describedby={chosen && `${id}-chosen`}
        aria-activedescendant={shown[active] && `${id}-${active}`}
        title={chosen && `${chosen.label} ${chosen.note ?? ''}`}
        value={typed ?? ''}
        placeholder={chosen ? '' : placeholder}
        onInput={({ currentTarget }) => type(currentTarget.value)}
        onClick={() => type(typed ?? '')}
        onBlur={() => type(undefined)}
        onKeyDown={onKeyDown}
      />
      {chosen && !typed && (
        <div id={`${id}-chosen`} class="chosen">
          <Named {...chosen} />
        </div>
      )}
      {isOpen && (
        <div ref={list} class="popup" tabIndex={-1} onMouseDown={(event) => event.preventDefault()}>
          <div id={id} role="listbox" aria-label={label}>
            {shown.map((each, index) => (
              <div id={`${id}-${index}`} role="option" aria-selected={index === active} onClick={() => pick(each)}>
                <Named {...each} />
              </div>
            ))}
          </div>
          {remark && <small role="status">{remark}</small>}
        </div>
      )}
    </div>
  );
}
