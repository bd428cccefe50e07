/** Resolves once it is written, since the process ends right after. */
export function print(asJson: boolean | undefined, value: unknown, text: string): Promise<unknown> {
  return new Promise((written) =>
    process.stdout.write(`${asJson ? JSON.stringify(value, null, 2) : text}\n`, written),
  );
}
