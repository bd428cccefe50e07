import { toast } from 'sonner';
import { checkSessionAction } from '@/app/actions/users';
import { callAction } from './call-action';
import { FailureText } from './failure-notice';

/**
 * Next.js answers a lost connection with the browser's error page, and an ended session with the sign-in page.
 * Either would lose what was typed, so this says what is wrong and stays.
 */
export function ifConnected(navigate: () => Promise<void> | void): void {
  callAction(checkSessionAction()).then(
    () => navigate(),
    (error: unknown) => toast.error(<FailureText error={error} />, { id: 'connection', duration: 10_000 }),
  );
}
