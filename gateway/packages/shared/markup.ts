import { DOMParser, type Element } from '@xmldom/xmldom';
import { rejected } from '@/core/errors';
import { decodeText } from '@/core/input/text';

const MAX_ELEMENTS = 50_000;

/** XML or HTML that is already escaped. */
export class Markup {
  constructor(readonly text: string) {}
}

type Value = Markup | string | number | boolean | undefined | Value[];

function render(value: Value): string {
  if (Array.isArray(value)) return value.map(render).join('');
  if (value instanceof Markup) return value.text;
  return String(value ?? '')
    .replace(/[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu, '')
    .replace(
      /[&<>"']/g,
      (character) => ({ '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' })[character] ?? '&#39;',
    );
}

/** A template whose values stay text: they are escaped, and lose the characters that XML cannot hold. */
export function markup(strings: TemplateStringsArray, ...values: Value[]): Markup {
  return new Markup(String.raw({ raw: strings }, ...values.map(render)));
}

export function xmlDocument(root: Markup): string {
  return `<?xml version="1.0" encoding="utf-8"?>\n${root.text}\n`;
}

/** Returns the root element. A document type is refused, and with it every kind of entity. */
export function parseXml(bytes: Buffer, what: string): Element {
  const declared = /^\s*<\?xml[^>]*encoding=["']([\w-]+)/.exec(bytes.toString('latin1', 0, 200))?.[1];
  const text = decodeText(bytes, what, declared).trim();
  if (/<!DOCTYPE/i.test(text.replace(/<!\[CDATA\[[^]*?(?:\]\]>|$)/g, '')))
    throw rejected('malformed', `${what} has a DOCTYPE, which is not allowed.`);
  if (text.split('<', 2 * MAX_ELEMENTS).length === 2 * MAX_ELEMENTS)
    throw rejected('malformed', `${what} has too many elements.`);

  let complaint = 'it has no root element';
  const onError = (level: string, message: string): void => {
    if (level === 'warning') return;
    complaint = message.slice(0, 150);
    throw new Error(message);
  };
  try {
    const root = new DOMParser({ onError }).parseFromString(text, 'text/xml').documentElement;
    if (root) return root;
  } catch {
    // The complaint says why.
  }
  throw rejected('malformed', `${what} is not valid XML: ${complaint}.`);
}

/** The elements down a path of names, in any namespace. */
export function elementsAt(parent: Element, ...path: string[]): Element[] {
  return path.reduce(
    (level, name) =>
      level.flatMap((element) =>
        [...element.childNodes].filter(
          (node): node is Element => node.nodeType === 1 && node.localName === name,
        ),
      ),
    [parent],
  );
}

/** An element's own text, without that of elements inside it. */
export function textOf(element: Element | undefined): string {
  const pieces = [...(element?.childNodes ?? [])].filter(({ nodeType }) => nodeType === 3 || nodeType === 4);
  return pieces
    .map(({ nodeValue }) => nodeValue)
    .join('')
    .trim();
}
