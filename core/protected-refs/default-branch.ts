/** As the name of a branch's rule, stands for the default branch, whichever that is. */
export const DEFAULT_BRANCH = 'HEAD';
