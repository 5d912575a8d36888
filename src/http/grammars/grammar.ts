import { GlissadeError } from "../../errors.ts";
import type { Pairs } from "../parameters.ts";

/** What a URL asks for, in this package's own terms. */
export interface Target {
  /** An absolute URL, or a decoded path that begins with a slash. */
  readonly source: string;
  readonly pairs: Pairs;
}

/** Reads one style of URL. `rest` is the path after the mount point, not yet decoded. */
export type Grammar = (rest: string, url: URL) => Target;

export function decodePath(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    throw new GlissadeError("bad_request", "The image's path is not valid percent-encoded UTF-8");
  }
}
