import { invalidOption } from "../errors.ts";
import { checkInteger, checkNumber, checkOneOf } from "./checks.ts";
import type { FreshnessOptions } from "./freshness.ts";
import { STRATEGIES, type Strategy } from "./stages.ts";

/** What the engine refuses to go beyond. Each default is for a server, then for a Worker. */
export interface Limits {
  /** The size of an original: 50 MB, or 10 MB. */
  readonly maxBytes?: number;
  /** The pixels in all frames of an original or a result: 100 million, or 50 million. */
  readonly maxPixels?: number;
  /** The frames in an animation: 1,000, or 300. */
  readonly maxFrames?: number;
  /** The estimated bytes of all pixel work under way, and so of one image: 2 GiB, or 56 MiB. */
  readonly maxMemory?: number;
  /** The downloads under way: 32, or 4. */
  readonly maxDownloads?: number;
  /** The loads that may wait in each queue before the next is `overloaded`: 256, or 128. */
  readonly maxQueue?: number;
  /** The bytes on their way to the disk cache, past which writes are dropped: 128 MiB, or 8 MiB. */
  readonly maxPendingWriteBytes?: number;
}

/** How long the engine waits, in milliseconds. */
export interface Timeouts {
  /** For a whole download, with its redirects: 15,000. */
  readonly sourceMs?: number;
  /** For a whole load, with its time in queues: 60,000, or 25,000 on Workers. */
  readonly loadMs?: number;
  /** For a read from the disk cache: 2,000. A write gets ten times as long. */
  readonly storageMs?: number;
}

/** The engine's numbers, as a user gives them. */
export interface Tuning {
  /** What loads keep in the disk cache, unless they say otherwise. By default `all`. */
  readonly strategy?: Strategy;
  /** The memory cache's budget: 64 MiB, or 8 MiB on Workers. 0 turns it off. */
  readonly memoryBytes?: number;
  /** The buffer pool's budget, for each thread: 32 MiB, or 4 MiB on Workers. */
  readonly poolBytes?: number;
  /** Threads for pixel work. By default 0, which does it on the caller's. Workers have none. */
  readonly workers?: number;
  /** How long images are kept without asking their source. */
  readonly freshness?: FreshnessOptions;
  /** What the engine refuses to go beyond. */
  readonly limits?: Limits;
  /** How long the engine waits. */
  readonly timeouts?: Timeouts;
}

export type Settings = { readonly [Name in keyof Tuning]-?: Required<NonNullable<Tuning[Name]>> };

const MIB = 1024 * 1024;
/** Timers fire at once when given more. */
const LONGEST_TIMEOUT_MS = 2 ** 31 / 32;

export const SERVER_DEFAULTS: Settings = {
  strategy: "all",
  memoryBytes: 64 * MIB,
  poolBytes: 32 * MIB,
  workers: 0,
  freshness: {
    defaultTtl: 3600,
    minTtl: 0,
    maxTtl: 365 * 24 * 3600,
    staleWhileRevalidate: 0,
    staleIfError: 0,
    notFoundTtl: 10,
    memoryTtl: 30,
  },
  limits: {
    maxBytes: 50e6,
    maxPixels: 100e6,
    maxFrames: 1000,
    maxMemory: 2048 * MIB,
    maxDownloads: 32,
    maxQueue: 256,
    maxPendingWriteBytes: 128 * MIB,
  },
  timeouts: { sourceMs: 15_000, loadMs: 60_000, storageMs: 2000 },
};

/** For 128 MB of memory, 6 open connections, and 30 s of life after a response. */
export const ISOLATE_DEFAULTS: Settings = {
  ...SERVER_DEFAULTS,
  memoryBytes: 8 * MIB,
  poolBytes: 4 * MIB,
  limits: {
    maxBytes: 10e6,
    maxPixels: 50e6,
    maxFrames: 300,
    maxMemory: 56 * MIB,
    maxDownloads: 4,
    maxQueue: 128,
    maxPendingWriteBytes: 8 * MIB,
  },
  timeouts: { ...SERVER_DEFAULTS.timeouts, loadMs: 25_000 },
};

export function toSettings(tuning: Tuning, defaults: Settings): Settings {
  return {
    strategy: checkOneOf("strategy", tuning.strategy, STRATEGIES) ?? defaults.strategy,
    memoryBytes: checkNumber("memoryBytes", tuning.memoryBytes, 0, Infinity) ??
      defaults.memoryBytes,
    poolBytes: checkNumber("poolBytes", tuning.poolBytes, 0, Infinity) ?? defaults.poolBytes,
    workers: checkInteger("workers", tuning.workers, 0, 256) ?? defaults.workers,
    freshness: merge("freshness", tuning.freshness, defaults.freshness, 0, 2 ** 31),
    limits: merge("limits", tuning.limits, defaults.limits, 1, Infinity),
    timeouts: merge("timeouts", tuning.timeouts, defaults.timeouts, 1, LONGEST_TIMEOUT_MS),
  };
}

/** A misspelt limit would silently not apply, so unknown names are errors. */
function merge<T extends Record<string, number>>(
  group: string,
  given: Partial<T> = {},
  defaults: T,
  min: number,
  max: number,
): T {
  const merged: Record<string, number> = { ...defaults };
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(defaults, name)) {
      throw invalidOption(group, `made of ${Object.keys(defaults).join(", ")}`, name);
    }
    merged[name] = checkNumber(`${group}.${name}`, value, min, max) ?? defaults[name];
  }
  return merged as T;
}
