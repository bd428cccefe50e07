import { toast } from 'sonner';
import { checkSessionAction } from '@/app/actions/users';
import { callAction } from './call-action';
import { FailureText } from './failure-notice';

/** One toast stands for all such failures. */
export function toastConnectionFailure(error: unknown): void {
  toast.error(<FailureText error={error} />, { id: 'connection', duration: 10_000 });
}

/**
 * Navigates only after checking the connection and the session. Otherwise Next.js would show the browser's error page
 * or the sign-in page, and lose what was typed. On failure this shows a toast and stays.
 */
export function ifConnected(navigate: () => Promise<void> | void): void {
  callAction(checkSessionAction()).then(() => navigate(), toastConnectionFailure);
}
