import { readFile, realpath, stat } from "node:fs/promises";
import { join, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import type { Loader, LoaderRequest, LoaderResponse } from "../engine/loader.ts";
import { checkSize } from "../engine/read_source.ts";

const MISSING = ["ENOENT", "ENOTDIR", "ENAMETOOLONG", "ELOOP", "EINVAL"];
/** The coarsest file times in use. A second edit within one tick would keep the same times. */
const TIMESTAMP_TICK_MS = 2000;

/**
 * Serves originals from a folder. Links are followed only while they stay inside it.
 *
 * @example
 * ```ts
 * import { createEngine } from "@glissade/images";
 * import { folder } from "@glissade/images/fs";
 *
 * await using engine = createEngine({ source: folder("./photos") });
 * ```
 */
export function folder(directory: string | URL): Loader {
  const root = resolve(directory instanceof URL ? fileURLToPath(directory) : directory);
  return {
    id: `folder:${root}`,
    local: true,
    load: (path, request) =>
      read(root, path, request).catch((error) => {
        if (MISSING.includes(error.code)) return missing();
        throw error;
      }),
  };
}

async function read(root: string, path: string, request: LoaderRequest): Promise<LoaderResponse> {
  // The root is resolved every time, because deployments swap it as a link.
  const [home, file] = await Promise.all([realpath(root), realpath(join(root, path))]);
  if (!file.startsWith(home.endsWith(sep) ? home : home + sep)) return missing();
  const info = await stat(file);
  if (!info.isFile()) return missing();

  const etag = `"${info.ino}-${info.size}-${info.mtimeMs}-${info.ctimeMs}"`;
  const settled = Math.abs(Date.now() - info.ctimeMs) > TIMESTAMP_TICK_MS;
  const headers = new Headers(settled ? { etag } : {});
  if (request.headers.get("if-none-match") === etag) return { status: 304, headers, body: null };
  checkSize(info.size, request.maxBytes);
  const { buffer, byteOffset, length } = await readFile(file);
  // A plain array, because `slice` on a Buffer does not copy.
  return { status: 200, headers, body: new Uint8Array(buffer, byteOffset, length) };
}

function missing(): LoaderResponse {
  return { status: 404, headers: new Headers(), body: null };
}
