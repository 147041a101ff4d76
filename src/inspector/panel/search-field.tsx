import type { ReactElement } from 'react';

interface SearchFieldProps {
  label: string;
  value: string;
  onChange(this: void, value: string): void;
}

export function SearchField({ label, value, onChange }: SearchFieldProps): ReactElement {
  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      value={value}
      onChange={(event) => onChange(event.target.value)}
      // From outside the shadow root this looks like no field, so the app's shortcuts would fire.
      onKeyDown={(event) => event.stopPropagation()}
    />
  );
}
