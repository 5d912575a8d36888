import { fileURLToPath } from "node:url";
import { startServer } from "../../tests/support/command.ts";
import { medianOf } from "../statistics.ts";
import { keepBusy, serveFolder, wrk } from "./support.ts";

/** More than there are connections, so that no two requests share a job. */
const VARIANTS = 100;

/** The rates of hits on 400 px thumbnails, as shares of a bare route's. */
export async function hitRates(folder: string, name: string) {
  const variants = Array.from({ length: VARIANTS }, (_, v) => `${name}?w=400&v=${v}`);
  const paths = variants.map((variant) => `/img/${variant}`);
  const rateOf = async ({ origin }: { origin: string }) => (await wrk(origin, paths, 32, 1)).rate;
  const measure = async (...flags: string[]): Promise<number> => {
    await using server = await serveFolder(folder, ...flags);
    for (const variant of variants) await server.get(variant);
    Deno.writeFileSync(`${folder}/body`, await server.get(variants[0]));
    const script = fileURLToPath(import.meta.resolve("./bare_hono.ts"));
    await using bare = await startServer([
      Deno.execPath(),
      "run",
      "-A",
      script,
      `${folder}/body`,
      `${VARIANTS}`,
    ]);
    // Both take a few seconds of load to be compiled and to size their heaps.
    for (const { origin } of [server, bare]) await wrk(origin, paths, 32, 4);
    return await medianOf(11, async () => await rateOf(server) / await rateOf(bare));
  };
  return { memory: await measure(), file: await measure("--memory-size=0") };
}

export async function hitLatencyUnderMisses(folder: string, names: string[]): Promise<number> {
  await using server = await serveFolder(folder);
  await keepBusy(server, names, (count) => count >= 24);
  await server.get(`${names[0]}?w=400`);
  let measured = false;
  const hits = wrk(server.origin, [`/img/${names[0]}?w=400`], 8, 5).finally(() => measured = true);
  await keepBusy(server, names, () => measured);
  return (await hits).p99;
}
