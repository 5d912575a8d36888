import { GlissadeError, invalidOption } from "../errors.ts";
import { isPrivateHost } from "./address.ts";

/** What a URL may connect to. */
export type Reach = "public" | "any";

interface Rule {
  /** Absent in the rule `*`, which stands for every public origin. */
  readonly origin?: { readonly protocol: string; readonly hostname: string; readonly port: string };
  readonly subdomains: boolean;
  /** Without a trailing slash. */
  readonly path: string;
}

/** The origins that may be fetched. */
export class AllowList {
  readonly #rules: readonly Rule[];

  constructor(entries: readonly string[]) {
    this.#rules = entries.map(toRule);
  }

  /** Says how far `url` may reach, or throws `origin_not_allowed`. */
  check(url: URL): Reach {
    let allowed = false;
    for (const rule of this.#rules) {
      if (!matches(rule, url)) continue;
      if (rule.origin && !rule.subdomains) return "any";
      allowed = true;
    }
    if (!allowed) {
      throw new GlissadeError("origin_not_allowed", "The image's URL is not on the allow-list");
    }
    if (isPrivateHost(url.hostname)) throw privateAddress();
    return "public";
  }
}

export function privateAddress(): GlissadeError {
  const message = "The image's host is private, and no allow-list entry names it exactly";
  return new GlissadeError("origin_not_allowed", message);
}

function toRule(entry: string): Rule {
  if (entry === "*") return { subdomains: false, path: "" };
  const [, scheme = "https://", wildcard, rest] = /^([a-z]+:\/\/)?(\*\.)?(.*)$/i.exec(entry) ?? [];
  const url = URL.canParse(scheme + rest) ? new URL(scheme + rest) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || /[*?#]|^\/|^[^/]*[@,]|:\/\//.test(rest)) {
    const expected = "origins such as https://example.com, https://*.example.com/photos or *";
    throw invalidOption("allow", expected, entry);
  }
  const { protocol, hostname, port, pathname } = url;
  const path = pathname.replace(/\/+$/, "");
  return { origin: { protocol, hostname, port }, subdomains: Boolean(wildcard), path };
}

function matches({ origin, subdomains, path }: Rule, url: URL): boolean {
  if (!origin) return url.protocol === "https:" || url.protocol === "http:";
  const host = subdomains
    ? url.hostname.endsWith(`.${origin.hostname}`)
    : url.hostname === origin.hostname;
  if (!host || url.protocol !== origin.protocol || url.port !== origin.port) return false;
  return path === "" || (`${url.pathname}/`.startsWith(`${path}/`) && !mayClimb(url.pathname));
}

/** The URL parser has resolved plain `..`. Some servers also honour one behind an escape or a `;`. */
function mayClimb(pathname: string): boolean {
  return /(\/|%(25)*(2f|5c))(\.|%(25)*2e){2}($|\/|;|%(25)*(2f|5c|3b|00))/i.test(pathname);
}
