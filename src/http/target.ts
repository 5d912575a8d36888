import { GlissadeError } from "../errors.ts";
import { cloudflareGrammar } from "./grammars/cloudflare.ts";
import type { Target } from "./grammars/grammar.ts";
import { nextGrammar, queryGrammar } from "./grammars/query.ts";

export const GRAMMARS = { query: queryGrammar, next: nextGrammar, cloudflare: cloudflareGrammar };

/** Reads what `url` asks of a route that is mounted with `pattern`. */
export function toTarget(
  url: URL,
  pattern: string | undefined,
  grammar: keyof typeof GRAMMARS | undefined,
): Target {
  if (pattern === undefined) {
    throw new GlissadeError("internal", "The route cannot tell where it is: set its mount option");
  }
  // The image's path begins at the pattern's end, with a wildcard or a parameter.
  const mount = pattern.replace(/\/?(\*|:\w+(\{([^{}]|\{[^{}]*\})*\})?\??)?$/, "");
  const rest = url.pathname.split("/").slice(mount.split("/").length).join("/");
  return GRAMMARS[grammar ?? grammarFor(mount)](rest, url);
}

function grammarFor(mount: string): keyof typeof GRAMMARS {
  if (mount.endsWith("/cdn-cgi/image")) return "cloudflare";
  return mount.endsWith("/_next/image") ? "next" : "query";
}
