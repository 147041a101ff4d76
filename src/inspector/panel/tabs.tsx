import type { KeyboardEvent, ReactElement } from 'react';

interface TabsProps<Name> {
  label: string;
  names: readonly Name[];
  current: Name;
  onChange(this: void, name: Name): void;
}

export function Tabs<Name extends string>({ label, names, current, onChange }: TabsProps<Name>): ReactElement {
  function onKeyDown({ key, currentTarget }: KeyboardEvent): void {
    if (key !== 'ArrowLeft' && key !== 'ArrowRight') return;
    const index = (names.indexOf(current) + names.length + (key === 'ArrowLeft' ? -1 : 1)) % names.length;
    onChange(names[index] as Name);
    (currentTarget.children[index] as HTMLElement).focus();
  }
  return (
    <div role="tablist" aria-label={label} onKeyDown={onKeyDown}>
      {names.map((name) => (
        <button
          key={name}
          type="button"
          role="tab"
          aria-selected={name === current}
          tabIndex={name === current ? 0 : -1}
          onClick={() => onChange(name)}
        >
          {name}
        </button>
      ))}
    </div>
  );
}
