import { parseArgs } from "node:util";

/** A mistake of the user's, which gets its message and no stack trace. */
export class UsageError extends Error {}

export interface Flag {
  /** What the help calls its value. A flag without one is a switch. */
  readonly value?: string;
  readonly help: string;
}

export interface Command {
  /** Its arguments, for the help. */
  readonly usage: string;
  readonly summary: string;
  readonly flags: Readonly<Record<string, Flag>>;
  readonly notes?: string;
  /** Resolves to the exit code. */
  run(args: Arguments): Promise<number>;
}

const UNITS = { "": 1, k: 1e3, m: 1e6, g: 1e9, t: 1e12, ki: 2 ** 10, mi: 2 ** 20, gi: 2 ** 30 };

/** A command line. Of a repeated flag, the last counts, unless it is read as a list. */
export class Arguments {
  readonly operands: readonly string[];
  readonly #values: Record<string, (string | boolean)[] | undefined>;

  constructor(argv: readonly string[], flags: Command["flags"]) {
    const options = Object.fromEntries(
      Object.entries(flags).map(([name, { value }]) =>
        [name, { type: value ? "string" : "boolean", multiple: true }] as const
      ),
    );
    try {
      const { values, positionals } = parseArgs({
        args: [...argv],
        options,
        allowPositionals: true,
      });
      this.#values = values;
      this.operands = positionals;
    } catch (error) {
      throw new UsageError((error as Error).message.replace(/\. To specify a positional.*/s, ""));
    }
  }

  /** The one operand, if any. */
  get operand(): string | undefined {
    if (this.operands.length <= 1) return this.operands[0];
    throw new UsageError(`Unexpected argument ${JSON.stringify(this.operands[1])}`);
  }

  has(name: string): boolean {
    return this.#values[name] !== undefined;
  }

  all(name: string): string[] {
    return this.#values[name]?.map(String) ?? [];
  }

  text(name: string): string | undefined {
    return this.all(name).at(-1);
  }

  /** Commas separate values, as repeating the flag does. */
  list(name: string): string[] | undefined {
    return this.has(name) ? splitList(this.all(name).join(",")) : undefined;
  }

  integer(name: string, max = Infinity): number | undefined {
    const text = this.text(name);
    return text === undefined ? undefined : toInteger(name, text, max);
  }

  integers(name: string): number[] | undefined {
    return this.list(name)?.map((text) => toInteger(name, text, Infinity));
  }

  /** Bytes, from text such as `250MB` or `1.5GiB`. */
  size(name: string): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    const [, amount, unit] = /^(\d+(?:\.\d+)?) ?([kmg]i?|t|)b?$/.exec(text.toLowerCase()) ?? [];
    if (amount) return Math.round(Number(amount) * UNITS[unit as keyof typeof UNITS]);
    throw badValue(name, "a size such as 250MB", text);
  }
}

export function splitList(text: string): string[] {
  return text.split(",").map((item) => item.trim()).filter(Boolean);
}

export function badValue(flag: string, expected: string, received: string): UsageError {
  return new UsageError(`--${flag} must be ${expected}: received ${JSON.stringify(received)}`);
}

export function helpFor(name: string, { usage, summary, flags, notes }: Command): string {
  const rows = Object.entries(flags).map(([flag, { value = "", help }]) =>
    `  ${`--${flag} ${value}`.padEnd(22)}${help}`
  );
  return [`Usage: glissade ${name} ${usage}`, summary, rows.join("\n"), notes]
    .filter(Boolean).join("\n\n");
}

function toInteger(name: string, text: string, max: number): number {
  if (/^\d+$/.test(text) && Number(text) <= max) return Number(text);
  throw badValue(name, max === Infinity ? "a whole number" : `a whole number up to ${max}`, text);
}
