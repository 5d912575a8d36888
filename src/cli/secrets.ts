import process from "node:process";
import { splitList, UsageError } from "./command.ts";

/** The keys in `GLISSADE_SIGNING_KEY`, the one that signs first. */
export function signingKeys(): string[] | undefined {
  const text = process.env.GLISSADE_SIGNING_KEY;
  // An empty value is passed on to be refused: a secret that failed to load must not open the route.
  return text === undefined ? undefined : splitList(text);
}

export function requireEnv(name: string, purpose: string): string {
  const value = process.env[name];
  if (value) return value;
  throw new UsageError(`Set ${name} to ${purpose}`);
}
