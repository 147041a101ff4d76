import { useLayoutEffect, useRef, useState, type KeyboardEvent, type ReactElement } from 'react';

interface ValueEditorProps {
  name: string;
  value: unknown;
  onSave(this: void, value: unknown): void;
  onClose(this: void): void;
}

/** A field for a value as JSON. Enter saves it. Escape, or leaving the field, does not. */
export function ValueEditor({ name, value, onSave, onClose }: ValueEditorProps): ReactElement {
  const field = useRef<HTMLInputElement>(null);
  const [isRefused, setRefused] = useState(false);
  const [json] = useState(() => JSON.stringify(value));

  // Typing replaces the value, but not a string's quotes.
  useLayoutEffect(() => {
    const quote = json.startsWith('"') ? 1 : 0;
    field.current?.focus();
    field.current?.setSelectionRange(quote, json.length - quote);
  }, [json]);

  function save(text: string): boolean {
    let parsed: unknown;
    try {
      parsed = JSON.parse(text);
    } catch {
      setRefused(true);
      return false;
    }
    onSave(parsed);
    return true;
  }

  function onKeyDown(event: KeyboardEvent<HTMLInputElement>): void {
    // Neither the tree nor the app's shortcuts are to get these keys.
    event.stopPropagation();
    const { key, currentTarget: input, nativeEvent } = event;
    if (nativeEvent.isComposing) return;
    if (key !== 'Escape' && !(key === 'Enter' && save(input.value))) return;
    input.closest<HTMLElement>('[role=tree]')?.focus();
    onClose();
  }

  return (
    <>
      <input
        ref={field}
        aria-label={`New value of ${name}`}
        aria-invalid={isRefused}
        defaultValue={json}
        spellCheck={false}
        onChange={() => setRefused(false)}
        onKeyDown={onKeyDown}
        // Otherwise placing the caret would open or close the row.
        onClick={(event) => event.stopPropagation()}
        onBlur={onClose}
      />
      {isRefused && (
        <span role="alert" className="problem">
          Type JSON: "text", 12, true, null
        </span>
      )}
    </>
  );
}
