'use client';

import { clsx } from 'clsx';
import { Dialog as Primitive } from 'radix-ui';
import { useState, type ComponentProps, type ReactNode } from 'react';
import { returnFocus, trailOf } from './focus-trail';
import { shorten } from './shortened';

const DOUBLE_CLICK_MS = 300;

interface ModalProps extends ComponentProps<typeof Primitive.Content> {
  /** Called on Escape and on a click outside. */
  onDismiss: () => void;
  /** Takes the focus on closing if what opened the dialog is gone by then. */
  fallbackFocus?: () => HTMLElement | null;
  overlayClassName?: string;
}

/** Open for as long as it is rendered. Gives the focus back to where it was. */
export function Modal({ onDismiss, fallbackFocus, overlayClassName, ...props }: ModalProps): ReactNode {
  const [trail] = useState(() => trailOf(document.activeElement));
  const [openedAt] = useState(() => performance.now());

  function restoreFocus(event: Event): void {
    event.preventDefault();
    returnFocus(trail, fallbackFocus?.());
  }

  return (
    <Primitive.Root open onOpenChange={onDismiss}>
      <Primitive.Portal>
        <Primitive.Overlay
          className={clsx('fixed inset-0 z-40 overflow-y-auto bg-black/50', overlayClassName)}
        >
          <Primitive.Content
            onCloseAutoFocus={restoreFocus}
            // The second half of the double click that opened the dialog must not close it.
            onPointerDownOutside={(event) =>
              event.timeStamp - openedAt < DOUBLE_CLICK_MS && event.preventDefault()
            }
            {...props}
          />
        </Primitive.Overlay>
      </Primitive.Portal>
    </Primitive.Root>
  );
}

export const ModalTitle = Primitive.Title;

interface DialogProps extends Omit<ModalProps, 'title'> {
  title: string;
  description: ReactNode;
  wide?: boolean;
}

export function Dialog({ title, description, wide, children, ...props }: DialogProps): ReactNode {
  return (
    <Modal
      {...props}
      overlayClassName="grid grid-cols-1 place-items-center p-4"
      className={clsx(
        'w-full space-y-5 rounded-2xl border bg-surface p-5 shadow-2xl outline-none sm:p-6',
        wide ? 'max-w-2xl' : 'max-w-md',
      )}
    >
      <div>
        <Primitive.Title className="text-lg font-semibold tracking-tight wrap-anywhere">
          {shorten(title, 96)}
        </Primitive.Title>
        <Primitive.Description className="mt-1.5 text-muted wrap-anywhere">
          {description}
        </Primitive.Description>
      </div>
      {children}
    </Modal>
  );
}

export function DialogActions({ children }: { children: ReactNode }): ReactNode {
  return <div className="flex flex-wrap justify-end gap-2">{children}</div>;
}
