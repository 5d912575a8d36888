import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import process from "node:process";
import { DEFAULT_CACHE_DIR } from "../../storage_adapters/fs/defaults.ts";
import { fileCache } from "../../storage_adapters/fs/mod.ts";
import { kvCache } from "../../storage_adapters/kv/mod.ts";
import { s3Cache, type S3Options } from "../../storage_adapters/s3/mod.ts";
import type { DiskCache } from "../engine/disk_cache.ts";
import { type Arguments, badValue, type Command, UsageError } from "./command.ts";
import { requireEnv } from "./secrets.ts";

export const STORAGE_FLAGS: Command["flags"] = {
  "storage": { value: "KIND", help: "Where to cache: fs (default), kv, s3 or none" },
  "cache-dir": { value: "FOLDER", help: `For fs and kv (${DEFAULT_CACHE_DIR})` },
  "cache-size": { value: "SIZE", help: "For fs and kv (250MiB)" },
};

export const S3_NOTES = `S3 needs GLISSADE_S3_ENDPOINT, AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY,
and as a cache GLISSADE_S3_BUCKET. It also reads AWS_REGION and AWS_SESSION_TOKEN.`;

export function diskCacheFor(args: Arguments): DiskCache | undefined {
  const kind = args.text("storage") ?? "fs";
  const directory = args.text("cache-dir") ?? DEFAULT_CACHE_DIR;
  const maxBytes = args.size("cache-size");
  if (maxBytes === 0) throw new UsageError("--cache-size must be above 0: try --storage none");
  switch (kind) {
    case "fs":
      return fileCache(directory, { maxBytes });
    case "kv":
      if (!("Deno" in globalThis)) throw new UsageError("--storage kv works only on Deno");
      return kvCache(async () => {
        await mkdir(directory, { recursive: true });
        return await Deno.openKv(join(directory, "kv.sqlite3"));
      }, { maxBytes });
    case "s3":
      if (maxBytes) throw new UsageError("--cache-size cannot bound S3: use a lifecycle rule");
      return s3Cache(s3Options(requireEnv("GLISSADE_S3_BUCKET", "the cache's bucket")));
    case "none":
      return undefined;
    default:
      throw badValue("storage", "fs, kv, s3 or none", kind);
  }
}

export function s3Options(bucket: string): S3Options {
  return {
    bucket,
    endpoint: requireEnv("GLISSADE_S3_ENDPOINT", "the S3 service's URL"),
    accessKeyId: requireEnv("AWS_ACCESS_KEY_ID", "the S3 access key"),
    secretAccessKey: requireEnv("AWS_SECRET_ACCESS_KEY", "the S3 secret key"),
    sessionToken: process.env.AWS_SESSION_TOKEN,
    region: process.env.AWS_REGION,
  };
}
