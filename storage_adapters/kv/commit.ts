import { sleep } from "../concurrency.ts";
import type { KvAtomic } from "./kv_types.ts";

const BUSY_MS = 5000;

/** Waits at random, and longer with each attempt, so that writers in conflict drift apart. */
export function backOff(attempt: number): Promise<void> {
  return sleep(Math.random() * Math.min(2 ** attempt, 50));
}

/** Gives the new versionstamp, or undefined if a check failed. */
export function commit(atomic: KvAtomic): Promise<string | undefined> {
  return whenFree(async () => {
    const result = await atomic.commit();
    return result.ok ? result.versionstamp : undefined;
  });
}

/** A local database does not wait while another process writes to it. It throws, unchanged. */
export async function whenFree<T>(action: () => T | Promise<T>): Promise<T> {
  const deadline = performance.now() + BUSY_MS;
  for (let attempt = 0;; attempt++) {
    try {
      return await action();
    } catch (error) {
      if (!/database is locked/.test(String(error)) || performance.now() > deadline) throw error;
    }
    await backOff(attempt);
  }
}
