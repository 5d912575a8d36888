import { fileURLToPath } from "node:url";
import { createEngine } from "../../mod.ts";
import { tempFolder } from "../../tests/storage/support.ts";
import { run } from "../../tests/support/command.ts";
import { drawPhoto, type Photo } from "../photos.ts";
import { medianOf } from "../statistics.ts";

/** In MB, in a new process: the file, compiled code, WASM heaps and the result all count. */
export async function peakMemory(): Promise<number> {
  using folder = tempFolder();
  Deno.writeFileSync(folder.at("photo.jpg"), (await drawPhoto(4000, 3000)).bytes);
  const script = fileURLToPath(import.meta.resolve("./one_image.ts"));
  return await medianOf(5, async () => {
    const { code, out, err } = await run([Deno.execPath(), "run", "-A", script, folder.path]);
    if (code !== 0) throw new Error(err);
    return Number(out) / 1e6;
  });
}

/** 19.2 MP against 1.92 MP, each to a quarter of its width. */
export async function tenTimesThePixels(): Promise<number> {
  await using engine = createEngine({ memoryBytes: 0 });
  const [small, large] = [await drawPhoto(1600, 1200), await drawPhoto(5060, 3795)];
  const time = async ({ bytes, width }: Photo): Promise<number> => {
    const started = performance.now();
    (await engine.load(bytes, { width: width / 4 })).release();
    return performance.now() - started;
  };
  return await medianOf(15, async () => await time(large) / await time(small));
}
