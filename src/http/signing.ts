import { GlissadeError } from "../errors.ts";
import { isOption } from "./parameters.ts";

const MIN_KEY_LENGTH = 32;
const HOLDS_URL = /\/https?:\//i;
const encoder = new TextEncoder();

/** Signs and verifies URLs with HMAC-SHA256. The first key signs, and any of them verifies. */
export class Signer {
  readonly #secrets: readonly string[];
  readonly #keys: CryptoKey[] = [];

  constructor(keys: string | readonly string[]) {
    this.#secrets = typeof keys === "string" ? [keys] : keys;
    if (!this.#secrets.length || !this.#secrets.every((key) => key?.length >= MIN_KEY_LENGTH)) {
      const message = `A signing key must have at least ${MIN_KEY_LENGTH} characters`;
      throw new GlissadeError("bad_request", message);
    }
  }

  /** Gives `url`'s path and query with `exp` and `sig` added, in place of any that it had. */
  async sign(url: URL, expires?: Date): Promise<string> {
    if (HOLDS_URL.test(url.pathname) && ["sig", "exp"].some((name) => url.searchParams.has(name))) {
      const message = "Cannot sign a path whose URL has a sig or exp of its own: give it as ?url=";
      throw new GlissadeError("bad_request", message);
    }
    const pairs = expires ? queryWithout(url, "sig", "exp") : queryWithout(url, "sig");
    if (expires) pairs.push(`exp=${toUnixSeconds(expires)}`);
    const unsigned = new URL(url);
    unsigned.search = pairs.join("&");
    const mac = await crypto.subtle.sign("HMAC", await this.#key(0), signedText(unsigned));
    return `${url.pathname}?${[...pairs, `sig=${toBase64Url(new Uint8Array(mac))}`].join("&")}`;
  }

  /** Gives the time until which `url` is good, in milliseconds, or throws `bad_signature`. */
  async verify(url: URL): Promise<number> {
    const given = url.searchParams.get("sig");
    if (given === null) throw new GlissadeError("bad_signature", "The URL must be signed");
    const mac = fromBase64Url(given);
    for (let index = 0; mac && index < this.#secrets.length; index++) {
      // `verify` compares in constant time.
      if (await crypto.subtle.verify("HMAC", await this.#key(index), mac, signedText(url))) {
        // Sorting hides the order of two expiries, so the earlier one counts.
        return 1000 * Math.min(...url.searchParams.getAll("exp").map((exp) => Number(exp) || 0));
      }
    }
    throw new GlissadeError("bad_signature", "The URL's signature is wrong");
  }

  async #key(index: number): Promise<CryptoKey> {
    return this.#keys[index] ??= await crypto.subtle.importKey(
      "raw",
      encoder.encode(this.#secrets[index]),
      { name: "HMAC", hash: "SHA-256" },
      false,
      ["sign", "verify"],
    );
  }
}

/** A query's pairs as they are written, but for those with these names. */
export function queryWithout({ search }: URL, ...names: string[]): string[] {
  return search.slice(1).split("&").filter((pair) => pair && !names.includes(pair.split("=")[0]));
}

/**
 * The path, then the parameters that matter, sorted, so that added tracking parameters do no harm.
 * After a path that holds a URL, the whole query belongs to that URL and is signed as it stands.
 */
function signedText(url: URL): Uint8Array<ArrayBuffer> {
  const { pathname, searchParams } = url;
  const pairs = HOLDS_URL.test(pathname) ? queryWithout(url, "sig") : [...searchParams]
    .filter(([name]) => isOption(name) || name === "url" || name === "exp")
    .map(([name, value]) => `${name}=${encodeURIComponent(value)}`)
    .sort();
  return encoder.encode(`${pathname}?${pairs.join("&")}`);
}

function toUnixSeconds(date: Date): number {
  const seconds = Math.floor(date.getTime() / 1000);
  if (seconds >= 0) return seconds;
  throw new GlissadeError("bad_request", `Option expires must be a valid date: received ${date}`);
}

function toBase64Url(bytes: Uint8Array): string {
  return btoa(String.fromCharCode(...bytes)).replace(/\+/g, "-").replace(/\//g, "_").slice(0, -1);
}

/** The last character has two spare bits. Insisting on zeros leaves one spelling for each MAC. */
function fromBase64Url(text: string): Uint8Array<ArrayBuffer> | undefined {
  if (!/^[\w-]{42}[AEIMQUYcgkosw048]$/.test(text)) return undefined;
  return Uint8Array.from(atob(text.replace(/-/g, "+").replace(/_/g, "/")), (c) => c.charCodeAt(0));
}
