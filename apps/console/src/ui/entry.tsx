import type { ComponentChildren, VNode } from 'preact';

interface EntryProps {
  readonly label: string;
  readonly placeholder?: string;
  /** The id of a datalist. */
  readonly list?: string;
  /** The text of its button. Without one, Enter does it. */
  readonly action?: string;
  /** The field is emptied unless this gives false. */
  readonly onEnter: (text: string, form: FormData) => unknown;
  readonly children?: ComponentChildren;
}

/** A form of one line. */
export function Entry({ label, placeholder, list, action, onEnter, children }: EntryProps): VNode {
  const submit = async (form: HTMLFormElement): Promise<void> => {
    const field = form.elements.namedItem('entry') as HTMLInputElement;
    if ((await onEnter(field.value, new FormData(form))) !== false) field.value = '';
  };
  return (
    <form
      class="entry"
      onSubmit={(event) => {
        event.preventDefault();
        void submit(event.currentTarget);
      }}
    >
      <input
        name="entry"
        list={list}
        aria-label={label}
        placeholder={placeholder ?? label}
        autocomplete="off"
        spellcheck={false}
        required
      />
      {children}
      {action && <button>{action}</button>}
    </form>
  );
}
