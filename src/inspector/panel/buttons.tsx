import type { ReactElement } from 'react';

const outlines = {
  close: 'M4 4l8 8M12 4l-8 8',
  right: 'M2.5 3h11v10h-11zM9.5 3v10',
  bottom: 'M2.5 3h11v10h-11zM2.5 9.5h11',
  previous: 'M10 3.5L5.5 8l4.5 4.5',
  next: 'M6 3.5L10.5 8L6 12.5',
  zoom: 'M7 2.5a4.5 4.5 0 100 9a4.5 4.5 0 000-9zM10.5 10.5l3 3M5 7h4M7 5v4',
};

interface IconButtonProps {
  icon: keyof typeof outlines;
  label: string;
  isPressed?: boolean;
  /** Without it the button is disabled, but keeps the focus. */
  onClick: (() => void) | undefined;
}

export function IconButton({ icon, label, isPressed, onClick }: IconButtonProps): ReactElement {
  return (
    <button
      type="button"
      className="icon"
      title={label}
      aria-label={label}
      aria-pressed={isPressed}
      aria-disabled={!onClick}
      onClick={onClick}
    >
      <svg viewBox="0 0 16 16" aria-hidden="true">
        <path d={outlines[icon]} />
      </svg>
    </button>
  );
}

/** As `IconButton`, with its label for a face. */
export function Button({ label, isPressed, onClick }: Omit<IconButtonProps, 'icon'>): ReactElement {
  return (
    <button type="button" aria-pressed={isPressed} aria-disabled={!onClick} onClick={onClick}>
      {label}
    </button>
  );
}
