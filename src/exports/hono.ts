/**
 * An image route for Hono 4 and 5, on any runtime.
 *
 * @example
 * ```ts
 * import { createEngine } from "@glissade/images";
 * import { folder } from "@glissade/images/fs";
 * import { images } from "@glissade/images/hono";
 * import { Hono } from "hono";
 * import assert from "node:assert/strict";
 *
 * await using engine = createEngine({ source: folder("./photos") });
 * const app = new Hono().use("/img/*", images(engine));
 *
 * const response = await app.request("/img/cat.jpg?w=huge");
 * assert.equal((await response.json()).code, "bad_request");
 * ```
 *
 * @module
 */

import type { Engine } from "../engine/engine.ts";
import { Facade } from "../engine/facade.ts";
import type { RouteContext } from "../http/context.ts";
import { Route } from "../http/route.ts";
import type { RouteOptions } from "../http/route_options.ts";

export type { RouteContext, RouteOptions };
export type { Restrictions } from "../http/restrictions.ts";

/** Makes the middleware. It answers `GET`, `HEAD` and, given a `purgeToken`, `DELETE`. */
export function images(
  engine: Engine,
  options: RouteOptions = {},
): (context: RouteContext, next: () => Promise<void>) => Promise<Response | void> {
  const route = new Route(Facade.coreOf(engine), options);
  return (context, next) => {
    const { method } = context.req.raw;
    if (method === "GET" || method === "HEAD") return Promise.resolve(route.get(context));
    return method === "DELETE" && options.purgeToken ? route.purge(context) : next();
  };
}
