// resvg passes over what it cannot draw. A refusal is better than a picture with parts missing.
import { GlissadeError } from "../../../errors.ts";

export function hasLettering(markup: string): boolean {
  return elementsOf(markup, "text").some(hasWords);
}

/** Throws if the document shows something that resvg would leave out. */
export function checkDrawable(markup: string): void {
  // Inside a `<switch>`, a `<foreignObject>` is followed by plain SVG to draw in its place.
  if (!/<(\w+:)?switch[\s>]/.test(markup) && elementsOf(markup, "foreignObject").some(hasWords)) {
    throw undrawable("has HTML in a <foreignObject>: export its labels as SVG text");
  }
  const picture = /href\s*=\s*["']data:image\/(webp|avif|bmp|tiff)/i.exec(markup);
  if (picture) throw undrawable(`embeds a picture in ${picture[1]}: embed PNG, JPEG or GIF`);
}

export function undrawable(reason: string): GlissadeError {
  return new GlissadeError("unsupported", `Cannot rasterise an SVG that ${reason}`);
}

/** What lies between the tags of each such element. */
function elementsOf(markup: string, name: string): string[] {
  const parts = markup.split(new RegExp(`<(/?)(?:\\w+:)?${name}(?:\\s[^<>]*)?(?<!/)>`));
  return parts.filter((_, i) => i % 2 === 0 && parts[i - 1] === "" && parts[i + 1] === "/");
}

function hasWords(content: string): boolean {
  return /\S/.test(content.replace(/<[^![<>][^<>]*>/g, ""));
}
