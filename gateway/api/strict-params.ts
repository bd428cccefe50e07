import { z } from 'zod';
import { SECRET_PARAMS } from './paging';

/**
 * Other routes ignore unknown parameters. Where they switch a safeguard on, a misspelt one would get 200, and leave it
 * off. `answered` names the further fields of the answer, which may be sent back.
 */
export function strictly<Shape extends z.ZodRawShape>(
  shape: Shape,
  answered: string[],
): z.ZodObject<Shape, z.core.$loose> {
  const names = Object.keys(shape);
  const accepted = new Set([...names, ...answered, 'id', ...SECRET_PARAMS]);
  return z
    .looseObject(shape)
    .refine(
      (given) => Object.keys(given).every((name) => accepted.has(name)),
      `A parameter is unknown. The switches are ${names.join(', ')}`,
    )
    .refine(
      (given) => Object.entries(given).some(([name, value]) => names.includes(name) && value !== undefined),
      `Give at least one of ${names.join(', ')}`,
    );
}
