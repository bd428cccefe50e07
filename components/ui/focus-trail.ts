/** An element and all that is around it, kept for when it has gone from the page. */
export function trailOf(element: Element | null): Element[] {
  return element && element !== document.body ? [element, ...trailOf(element.parentElement)] : [];
}

/** Gives the focus to the start of the trail, else to `fallback`, else to the nearest heading that is left. */
export function returnFocus([opener, ...around]: Element[], fallback?: HTMLElement | null): void {
  const headings = [...around, document.querySelector('main')].map((part) =>
    part?.querySelector('h1, h2, h3'),
  );
  for (const target of [opener, fallback, ...headings]) {
    if (!(target instanceof HTMLElement)) continue;
    if (target.matches('h1, h2, h3')) target.tabIndex = -1;
    target.focus();
    if (document.activeElement === target) return;
  }
}
