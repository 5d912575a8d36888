/** Returns a numeric option if it is a whole number within bounds, and throws otherwise. */
export function wholeNumber(name: string, value: number, least: number, most = Infinity): number {
  if (Number.isSafeInteger(value) && value >= least && value <= most) return value;
  const bounds = most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`;
  throw new RangeError(
    `Cannot use the storage option ${name}: expected a whole number ${bounds}, ` +
      `received ${show(value)}`,
  );
}

/** Returns a text option if it is not empty, and throws otherwise. */
export function nonEmptyText(name: string, value: string): string {
  if (typeof value === "string" && value !== "") return value;
  // The type alone, since the option may be a secret.
  const received = value === "" ? "an empty one" : value === null ? "null" : typeof value;
  throw new TypeError(`Cannot set up storage: ${name} must be a string, received ${received}`);
}

/** Quotes a value for an error message. */
export function show(value: unknown): string {
  return typeof value === "string" ? JSON.stringify(value) : String(value);
}
