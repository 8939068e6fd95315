import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Trouble } from './card';

interface DialogProps {
  readonly title: string;
  readonly action: string;
  /** If it throws, the dialog stays open and shows the cause. */
  readonly onSubmit: (form: FormData) => Promise<void>;
  readonly onClose: () => void;
  readonly children: ComponentChildren;
}

export function FormDialog({ title, action, onSubmit, onClose, children }: DialogProps): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const [{ isBusy, error }, setProgress] = useState<{ isBusy?: boolean; error?: string }>({});
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const close = (): void => dialog.current?.close();
  const submit = (form: HTMLFormElement): void => {
    setProgress({ isBusy: true });
    onSubmit(new FormData(form)).then(close, ({ message }: Error) => setProgress({ error: message }));
  };
  return (
    <dialog ref={dialog} aria-label={title} onClose={onClose}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          submit(event.currentTarget);
        }}
      >
        <h2>{title}</h2>
        {children}
        {error && <Trouble>{error}</Trouble>}
        <footer>
          <button type="button" onClick={close}>
            Cancel
          </button>
          <button class="primary" disabled={isBusy}>
            {isBusy ? 'Working…' : action}
          </button>
        </footer>
      </form>
    </dialog>
  );
}
