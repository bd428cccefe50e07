import { z } from 'zod';
import { SECRET_PARAMS } from './paging';

export function unknownAmong(given: object, known: string[]): string[] {
  const accepted = new Set([...known, 'id', ...SECRET_PARAMS]);
  return Object.keys(given)
    .filter((name) => !accepted.has(name))
    .slice(0, 10)
    .map((name) => name.slice(0, 60));
}

export function ignoredWarning(name: string): string {
  return `${name} was ignored: there is no such parameter here.`;
}

/** For patterns in which only `*` is a wildcard. After a digit, ".*" is likely meant as it stands. */
export function regexWarnings(patterns: string[]): string[] {
  return patterns
    .filter((pattern) => /(^|\/|^[a-z]|-)\.\*/i.test(pattern))
    .map(
      (pattern) =>
        `${pattern} is not read as a regular expression: its "." matches only a dot, and "*" any text.`,
    );
}

/**
 * Other routes ignore unknown parameters. Where they switch a safeguard on, a misspelt one would get 200, and leave it
 * off. `answered` names the further fields of the answer, which may be sent back.
 */
export function strictly<Shape extends z.ZodRawShape>(
  shape: Shape,
  answered: string[],
): z.ZodObject<Shape, z.core.$loose> {
  const names = Object.keys(shape);
  return z.looseObject(shape).superRefine((given, context) => {
    const [unknown] = unknownAmong(given, [...names, ...answered]);
    if (unknown !== undefined)
      context.addIssue(`The parameter ${unknown} is unknown. This route takes ${names.join(', ')}`);
    else if (Object.entries(given).every(([name, value]) => !names.includes(name) || value === undefined))
      context.addIssue(`Give at least one of ${names.join(', ')}`);
  });
}
