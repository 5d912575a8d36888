import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import sharp from "npm:sharp@0.35.6";
import { scene, sharpJpeg } from "../tests/kernels/support.ts";

export interface Photo {
  name: string;
  bytes: Uint8Array;
  /** As stored, before any orientation. */
  width: number;
  height: number;
}

/** A drawn stand-in for a photo, with about as many bits to a pixel as a camera's. */
export async function drawPhoto(
  width: number,
  height: number,
  progressive = false,
): Promise<Photo> {
  const bytes = await sharpJpeg(scene(width, height), { quality: 90, progressive });
  const name = `drawn-${width}x${height}${progressive ? "-progressive" : ""}`;
  return { name, bytes, width, height };
}

/** The JPEGs in a folder, or drawn ones where none is named. */
export async function loadPhotos(folder: string | undefined): Promise<Photo[]> {
  if (!folder) return [await drawPhoto(4000, 3000), await drawPhoto(2048, 1365, true)];
  const names = readdirSync(folder).filter((name) => /\.jpe?g$/i.test(name)).sort();
  if (names.length === 0) throw new Error(`Cannot find a JPEG file in ${folder}`);
  return Promise.all(names.map(async (name) => {
    const bytes = readFileSync(join(folder, name));
    const { width, height } = await sharp(bytes).metadata();
    return { name, bytes, width, height };
  }));
}
