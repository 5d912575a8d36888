import { run } from "../../tests/support/command.ts";
import { geometricMean, medianOf } from "../statistics.ts";
import { keepBusy, serveFolder } from "./support.ts";

const WIDTHS = [320, 480, 640, 800, 1024, 1280];

/**
 * Misses a second with two workers on two cores, as a multiple of one worker's: first when that
 * one has the second core for reading, hashing and HTTP, then when its server has a single core.
 */
export async function twoWorkers(folder: string, names: string[], format: string) {
  await using two = await serveFolder(folder, "--workers=2");
  await using one = await serveFolder(folder, "--workers=1");
  await using confined = await serveFolder(folder, "--workers=1");
  const { code, err } = await run(["taskset", "--all-tasks", "-cp", "0", String(confined.pid)]);
  if (code !== 0) throw new Error(err);
  const time = async (server: typeof one): Promise<number> => {
    const started = performance.now();
    await keepBusy(server, names, (count) => count >= 100, format);
    return performance.now() - started;
  };
  for (const server of [two, one, confined, two, one, confined]) await time(server);
  const against = (other: typeof one) =>
    medianOf(7, async () => await time(other) / await time(two));
  return { oneWorker: await against(one), oneCore: await against(confined) };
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
    const together = () => server.miss(name, WIDTHS);
    const apart = async () => {
      for (const width of WIDTHS) await server.miss(name, [width]);
    };
    shares.push(await medianOf(3, async () => await cost(together) / await cost(apart)));
  }
  console.log(`  (six widths, for each photo: ${shares.map((x) => x.toFixed(2)).join(", ")})`);
  return geometricMean(shares);
}
