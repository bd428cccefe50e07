/** With BENCH_TINY, each benchmark runs once at a size that shows only that it still works. */
export const IS_TINY = Boolean(process.env.BENCH_TINY);

export const sized = (full, tiny) => (IS_TINY ? tiny : full);
