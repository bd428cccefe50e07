import { z } from 'zod';
import { userSchema } from '../users/schema';

export const DELIVERY_KINDS = ['mail', 'webhook'] as const;

export type DeliveryKind = (typeof DELIVERY_KINDS)[number];

export const testMailSchema = z.object({ to: userSchema.shape.email });

export type TestMailInput = z.input<typeof testMailSchema>;
