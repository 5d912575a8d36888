import type { Format } from "../engine/image_options.ts";
import type { Restrictions } from "./restrictions.ts";

/** How an image route behaves. Everything is optional. */
export interface RouteOptions extends Restrictions {
  /** What `format=auto` offers to clients that name it in `Accept`, best first. By default WebP. */
  readonly formats?: readonly Format[];
  /** Serves only URLs signed with this key, or with any of these. Each has 32 characters or more. */
  readonly signingKey?: string | readonly string[];
  /** Lets `DELETE` purge an image, for requests that carry this as their bearer token. */
  readonly purgeToken?: string;
  /** Replaces the `Cache-Control` that follows from the source's, except for private images. */
  readonly cacheControl?: string;
  /**
   * The style of URL. By default `next` under `/_next/image`, `cloudflare` under `/cdn-cgi/image`,
   * and `query` anywhere else.
   */
  readonly grammar?: "query" | "next" | "cloudflare";
  /** The part of the URL's path before the image's. By default, where Hono has mounted the route. */
  readonly mount?: string;
}
