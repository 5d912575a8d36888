import type { WaitUntil } from "../engine/work/waiter.ts";

/** The part of Hono's `Context` that the route reads. Any version of Hono, from anywhere, has it. */
export interface RouteContext {
  /** The request, and which of the matched handlers is running. */
  readonly req: { readonly raw: Request; readonly routeIndex: number };
  /** A Worker's context. Hono throws where there is none. */
  readonly executionCtx: { waitUntil(promise: Promise<unknown>): void };
}

export function waitUntilOf(context: RouteContext): WaitUntil | undefined {
  try {
    const { executionCtx } = context;
    return (promise) => executionCtx.waitUntil(promise);
  } catch {
    return undefined;
  }
}

/**
 * The pattern that the running handler was mounted with, such as `/img/*`.
 *
 * Hono 5 has moved `routePath` to a helper that works only with its own copy of Hono, which we
 * cannot import. This reads what that helper reads: the request's one getter with a symbol for key.
 */
export function routePattern({ req }: RouteContext): string | undefined {
  if ("routePath" in req && typeof req.routePath === "string") return req.routePath;
  for (const symbol of Object.getOwnPropertySymbols(Object.getPrototypeOf(req))) {
    const pattern = Reflect.get(req, symbol)?.[0]?.[req.routeIndex]?.[0]?.[1]?.path;
    if (typeof pattern === "string") return pattern;
  }
}
