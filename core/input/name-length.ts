/** Apart from the parsers of fields, which the browser would otherwise have to load for it. */
export const MAX_NAME_LENGTH = 255;
