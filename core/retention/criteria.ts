import { RE2JS } from 're2js';
import { invalid } from '../errors';
import { ago, DAY_MS } from '../time';
import type { RetentionSettings } from './schema';

/** Matching takes time in proportion to this, times the length of the name. */
const MAX_INSTRUCTIONS = 2000;

type Matcher = (name: string) => boolean;

/** A rule, ready to be applied at one moment. */
export interface Criteria extends Pick<RetentionSettings, 'keepN' | 'keepSnapshotBuilds' | 'keepFileCopies'> {
  removes: Matcher;
  keeps: Matcher;
  /** What was used after this stays. */
  cutoff: Date;
}

/** RE2 never backtracks, so no pattern takes exponential time. A pattern must match the whole name. */
function matcherOf(field: string, pattern: string): Matcher {
  if (!pattern) return () => false;
  let compiled: RE2JS;
  try {
    compiled = RE2JS.compile(pattern);
  } catch {
    throw invalid(field, 'regexInvalid');
  }
  if (compiled.programSize() > MAX_INSTRUCTIONS) throw invalid(field, 'regexTooComplex');
  return (name) => compiled.matches(name);
}

/** Throws if a pattern is not valid. */
export function criteriaOf(settings: RetentionSettings): Criteria {
  return {
    ...settings,
    removes: matcherOf('nameRegex', settings.nameRegex),
    keeps: matcherOf('nameRegexKeep', settings.nameRegexKeep),
    cutoff: ago(settings.olderThanDays * DAY_MS),
  };
}
