import sharp from "npm:sharp@0.35.6";

export { sharp };

/** A JPEG of one colour, 60 by 40 unless told otherwise. */
export async function solid(background: string, width = 60, height = 40) {
  const image = sharp({ create: { width, height, channels: 3, background } });
  return new Uint8Array(await image.jpeg().toBuffer());
}

export const [RED, BLUE] = [await solid("red"), await solid("blue")];

/** Tells `RED` from `BLUE`, in a loaded image or a response. */
export async function colorOf(image) {
  const bytes = image instanceof Response ? await image.bytes() : image.bytes;
  const [red, , blue] = await sharp(bytes).resize(1, 1).raw().toBuffer();
  return red > 200 && blue < 50 ? "red" : blue > 200 && red < 50 ? "blue" : "neither";
}

/** Such as `"jpeg 30x20"`, or for a problem `"400 bad_request"`. */
export async function describe(response: Response) {
  if (!response.ok) return `${response.status} ${(await response.json()).code}`;
  const { format, width, height } = await sharp(await response.bytes()).metadata();
  return `${format} ${width}x${height}`;
}
