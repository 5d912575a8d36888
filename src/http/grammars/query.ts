import { GlissadeError } from "../../errors.ts";
import { conflict } from "../parameters.ts";
import { decodePath, type Grammar } from "./grammar.ts";

/** `/<path>?options`, or `?url=<URL or /path>&options`. */
export const queryGrammar: Grammar = (rest, { searchParams }) => {
  const [url, ...others] = searchParams.getAll("url");
  if (others.some((other) => other !== url)) throw conflict("url");
  if (url !== undefined && rest !== "") {
    throw new GlissadeError("bad_request", "Option url conflicts with the image's path");
  }
  return { source: url ?? `/${decodePath(rest)}`, pairs: [...searchParams] };
};

/**
 * As above, but Next.js puts an `<img>`'s `src` in `url`. A path there is still a URL, with escapes
 * of its own and perhaps a query, which then serves as the signature.
 */
export const nextGrammar: Grammar = (rest, url) => {
  const target = queryGrammar(rest, url);
  if (rest !== "" || !target.source.startsWith("/")) return target;
  const [, path, query] = /^([^?]*)(?:\?(.*))?$/s.exec(target.source)!;
  // Browsers leave a lone percent sign as it is.
  const source = path.replace(/(%[\da-f]{2})+/gi, decodePath);
  return { source, pairs: query ? [...target.pairs, ["v", query]] : target.pairs };
};
