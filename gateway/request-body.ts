import type { IncomingMessage } from 'node:http';
import type { Body } from '@/core/input/size-limit';

export function bodyOf(request: IncomingMessage): Body {
  const { 'content-length': length, 'transfer-encoding': chunked } = request.headers;
  // The socket has to outlive a refused body, to carry the refusal.
  return {
    bytes: request.iterator({ destroyOnReturn: false }),
    length: chunked ? undefined : Number(length ?? 0),
  };
}
