import { ifConnected } from '../forms/if-connected';
import { useNavigation } from './navigation';

/** This page with some of its query changed. An empty value is left out. */
export function withQuery(changes: Record<string, string>): string {
  const query = { ...Object.fromEntries(new URLSearchParams(location.search)), ...changes };
  const given = Object.entries(query).filter(([, value]) => value);
  return `${location.pathname}?${new URLSearchParams(given).toString()}`;
}

export function useChangeQuery(): (changes: Record<string, string>) => void {
  const { push } = useNavigation();
  return (changes) => ifConnected(() => push(withQuery(changes), { scroll: false }));
}
