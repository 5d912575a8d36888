import type { Bitmap, Buffers } from "../../bitmap.ts";
import { damaged } from "../../bytes.ts";
import type { Codec } from "../../codec.ts";
import { Slot } from "../../hosts/slot.ts";
import { wholeOf } from "../../pixels.ts";
import type { OwnCodec, Source, Target } from "../../source.ts";
import type { WasmLoader } from "../../wasm.ts";
import { embeddedPixels } from "./embedded.ts";
import { decodeXml, readSvgHeader, SVG_FORMAT, type SvgHeader } from "./header.ts";
import { Resvg } from "./resvg.ts";

/** Settings for rasterising SVG. */
export interface SvgOptions {
  /**
   * TrueType or OpenType files for `<text>`, which is left out without any. Text in a family that
   * is not among them takes the first.
   */
  readonly fonts?: readonly Uint8Array[];
}

/** Rasterises SVG with resvg, at the size that is asked for. */
export function createSvgCodec(wasm: WasmLoader, { fonts = [] }: SvgOptions = {}): Codec {
  const slot = new Slot(wasm, "resvg", (module) => new Resvg(module));

  function open(bytes: Uint8Array): Source | undefined {
    const header = readSvgHeader(bytes);
    if (!header) return undefined;
    const { width, height } = header;

    async function decodeTo(targets: readonly Target[], buffers: Buffers): Promise<Bitmap[]> {
      const text = decodeXml(bytes), bitmaps = [];
      for (const target of targets) {
        bitmaps.push(
          await slot.use((resvg) => resvg.render(framed(text, header!, target), fonts, buffers)),
        );
      }
      return bitmaps;
    }

    return {
      width,
      height,
      lossless: true,
      vector: true,
      decodeTo,
      decode: async (buffers) =>
        (await decodeTo([{ region: wholeOf(header), width, height }], buffers))[0],
      // The tree, the pictures in it, and the canvas with a few layers for groups and filters.
      memory: (target) =>
        16 * bytes.length + 12 * embeddedPixels(decodeXml(bytes)) +
        20 * target.width * target.height,
    };
  }

  const codec: OwnCodec = { ...SVG_FORMAT, open, trim: () => slot.trim() };
  return codec;
}

/** Puts the document inside another `<svg>` that shows just the target's region, at its size. */
function framed(text: string, header: SvgHeader, { region, width, height }: Target): string {
  const { name, exact } = header, attributes = new Map(header.attributes);
  // Markup pasted from a web page has no namespace, and browsers forgive that there.
  if (!attributes.has("xmlns")) attributes.set("xmlns", '"http://www.w3.org/2000/svg"');
  if (!attributes.has("xmlns:xlink")) {
    attributes.set("xmlns:xlink", '"http://www.w3.org/1999/xlink"');
  }
  attributes.set("width", `"${exact.width}"`).set("height", `"${exact.height}"`);
  // These mean nothing on a root element, but would move or clip a nested one.
  attributes.delete("x");
  attributes.delete("y");
  const across = exact.width / header.width, down = exact.height / header.height;
  const box = [region.x * across, region.y * down, region.width * across, region.height * down];
  const close = text.lastIndexOf(`</${name}`),
    empty = /^\s*\/>/.test(text.slice(header.end, header.end + 99));
  if (close < 0 && !empty) throw damaged("SVG", "it is cut short");
  return [
    text.slice(0, header.start).replace(/^\s*<\?xml\s[^>]*>/, ""),
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}"`,
    ` viewBox="${box.join(" ")}" preserveAspectRatio="none">`,
    backdrop(attributes.get("style") ?? "", exact),
    `<${name}`,
    ...[...attributes].map(([key, value]) => ` ${key}=${value}`),
    empty ? "/>" : `${text.slice(header.end, close)}</${name}>`,
    "</svg>",
  ].join("");
}

/** Diagram tools set a CSS background on the root, which browsers paint and resvg does not. */
function backdrop(style: string, { width, height }: SvgHeader["exact"]): string {
  const color =
    /["';\s]background(?:-color)?\s*:\s*(#\w+|(?:rgb|hsl)a?\([\d\s.,%]+\)|[a-z]+)\s*[;"']/i.exec(
      style,
    )?.[1];
  if (!color) return "";
  // The group's `none` is inherited when the value turns out to be no colour.
  return `<g fill="none"><polygon points="0,0 ${width},0 ${width},${height} 0,${height}" style="fill:${color};stroke:none"/></g>`;
}
