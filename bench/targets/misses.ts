import { geometricMean, medianOf } from "../statistics.ts";
import { keepBusy, serveFolder } from "./support.ts";

const WIDTHS = [320, 480, 640, 800, 1024, 1280];

/** How many more misses a second two workers make than one. */
export async function twoWorkers(folder: string, names: string[]): Promise<number> {
  await using one = await serveFolder(folder, "--workers=1");
  await using two = await serveFolder(folder, "--workers=2");
  const time = async (server: typeof one): Promise<number> => {
    const started = performance.now();
    await keepBusy(server, names, (count) => count >= 120);
    return performance.now() - started;
  };
  for (const server of [one, two]) await time(server);
  return await medianOf(5, async () => await time(one) / await time(two));
}

/** The server's CPU time for six widths asked for together, as a share of one after another. */
export async function sixWidths(folder: string, names: string[]): Promise<number> {
  await using server = await serveFolder(folder);
  const cpuTicks = (): number => {
    const [user, system] = Deno.readTextFileSync(`/proc/${server.pid}/stat`).split(" ").slice(13);
    return Number(user) + Number(system);
  };
  const cost = async (ask: () => Promise<unknown>): Promise<number> => {
    const before = cpuTicks();
    for (let round = 0; round < 12; round++) await ask();
    return cpuTicks() - before;
  };
  await keepBusy(server, names, (count) => count >= 48);
  const shares = [];
  for (const name of names) {
    const together = () => server.miss(name, ...WIDTHS);
    const apart = async () => {
      for (const width of WIDTHS) await server.miss(name, width);
    };
    shares.push(await medianOf(3, async () => await cost(together) / await cost(apart)));
  }
  console.log(`  (six widths, for each photo: ${shares.map((x) => x.toFixed(2)).join(", ")})`);
  return geometricMean(shares);
}
