import type { LoaderRequest, LoaderResponse } from "../engine/loader.ts";
import { GlissadeError } from "../errors.ts";
import type { AllowList, Reach } from "./allow_list.ts";

const MAX_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];
const CONDITIONS = ["if-none-match", "if-modified-since"];

/** Formats are left unnamed, so that an origin which negotiates sends its original. */
const DEFAULT_HEADERS = {
  "accept": "image/*,*/*;q=0.8",
  "accept-encoding": "identity",
  "user-agent": "Glissade",
};

/** Makes one GET, follows no redirect, and connects only as far as `reach` allows. */
export type Transport = (
  url: URL,
  request: { readonly headers: Headers; readonly signal: AbortSignal; readonly reach: Reach },
) => Promise<LoaderResponse & { readonly body: ReadableStream<Uint8Array> | null }>;

/** Fetches a URL, checking every hop against the allow-list. */
export async function fetchAllowed(
  start: URL,
  { headers: given, signal }: LoaderRequest,
  allowList: AllowList,
  transport: Transport,
): Promise<LoaderResponse> {
  let url = start;
  let trusted = true;
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    // The caller's headers may be credentials, which are for the first origin alone.
    trusted &&= url.origin === start.origin;
    const headers = new Headers(DEFAULT_HEADERS);
    for (const [name, value] of given) {
      if (trusted || CONDITIONS.includes(name)) headers.set(name, value);
    }
    const response = await transport(url, { headers, signal, reach: allowList.check(url) });
    const location = REDIRECTS.includes(response.status) && response.headers.get("location");
    if (!location) return response;
    await response.body?.cancel().catch(() => {});
    if (!URL.canParse(location, url.href)) {
      throw new GlissadeError("origin_failed", "The origin redirected to an invalid URL");
    }
    url = new URL(location, url);
    url.username = url.password = "";
  }
  throw new GlissadeError("origin_failed", `The origin redirected over ${MAX_REDIRECTS} times`);
}

/** For runtimes that do not show the address, and leave private networks to their own rules. */
export const fetchTransport: Transport = (url, { headers, signal }) =>
  fetch(url, { headers, signal, redirect: "manual" });
