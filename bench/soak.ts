// Sends mixed traffic at a real server on loopback, and checks every answer. It needs Linux.
//   deno run -A bench/soak.ts [REQUESTS] [FLAGS FOR serve]

import { randomInts, tempFolder } from "../tests/storage/support.ts";
import { serve } from "../tests/support/command.ts";
import { until } from "../tests/support/rig.ts";
import { startFlakyOrigin } from "./soak/origin.ts";
import { mean } from "./statistics.ts";

const [count = "150000", ...flags] = Deno.args;
const REQUESTS = Number(count);
const CLIENTS = 32;
const IMAGES = 300;
const HANG_MS = 30_000;
const TOKEN = "soak";

const random = randomInts(1);
using cache = tempFolder();
await using origin = await startFlakyOrigin(IMAGES, random);
// Both caches are too small for the traffic, so that they evict throughout.
const budgets = ["--memory-size=300kB", "--cache-size=8MB"];
await using server = await serve(
  ["--allow", origin.url, "--cache-dir", cache.path, ...budgets, ...flags],
  { env: { GLISSADE_PURGE_TOKEN: TOKEN } },
);

const outcomes: Record<string, number> = {};
const faults: string[] = [];
const memory: number[] = [];
/** For each image, the edition that was current when its last finished purge began. */
const oldestAllowed = new Array<number>(IMAGES).fill(0);

async function purge(image: number): Promise<string> {
  const edition = origin.replace(image);
  const headers = { authorization: `Bearer ${TOKEN}` };
  const signal = AbortSignal.timeout(HANG_MS);
  const url = `/img?url=${origin.urlOf(image)}`;
  const { status } = await server.get(url, { method: "DELETE", headers, signal });
  if (status !== 204) throw new Error(`a purge got ${status}`);
  oldestAllowed[image] = Math.max(oldestAllowed[image], edition);
  return "purge";
}

async function get(image: number, width: number, impatient: boolean): Promise<string> {
  const oldest = oldestAllowed[image];
  const signal = AbortSignal.timeout(impatient ? random(15) : HANG_MS);
  try {
    const url = `/img?url=${origin.urlOf(image)}&w=${width}&f=png`;
    const response = await server.get(url, { signal });
    const body = await response.bytes();
    if (response.status === 502) return "origin failed";
    if (response.status !== 200) throw new Error(`status ${response.status}`);
    await origin.verify(body, image, width, oldest);
    return response.headers.get("cache-status")!.replace("glissade; ", "");
  } catch (error) {
    if (impatient && (error as Error).name === "TimeoutError") return "disconnect";
    throw error;
  }
}

function residentMegabytes(): number {
  return parseInt(Deno.readTextFileSync(`/proc/${server.pid}/status`).split("VmRSS:")[1]) / 1024;
}

const started = performance.now();
let sent = 0;
await Promise.all(Array.from({ length: CLIENTS }, async () => {
  while (sent < REQUESTS && faults.length < 10) {
    if (++sent % 250 === 0) memory.push(residentMegabytes());
    // A few images and sizes get most of the traffic, as on a real site.
    const image = random(1 + random(1 + random(IMAGES)));
    const width = 8 + random(random(8) === 0 ? 100 : 3);
    const roll = random(1000);
    try {
      const outcome = await (roll < 5 ? purge(image) : get(image, width, roll < 55));
      outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
    } catch (error) {
      faults.push(`image ${image} at ${width} px: ${error}`);
    }
  }
}));
const seconds = (performance.now() - started) / 1000;

const busy = async (): Promise<string[]> =>
  (await (await server.get("/metrics")).text())
    .match(/^glissade_(jobs|leases|pending_write_bytes|queue_)\S* [1-9]\d*$/gm) ?? [];
await until(async () => (await busy()).length === 0).catch(() => {});
faults.push(...(await busy()).map((line) => `left at the end: ${line}`));
if (await server.stop() !== 0 || /Uncaught|^internal|disk cache/m.test(server.log())) {
  faults.push(`the server failed:\n${server.log()}`);
}
const third = Math.floor(memory.length / 3);
const [middle, last] = [mean(memory.slice(third, 2 * third)), mean(memory.slice(2 * third))];
if (Math.abs(last / middle - 1) > 0.1) faults.push("memory moved by over 10%");

console.log(`${sent} requests in ${seconds.toFixed(0)} s:`, outcomes);
console.log(`Memory: ${middle.toFixed(0)} MiB in the middle third, ${last.toFixed(0)} in the last`);
console.log(faults.join("\n") || "No wrong body, hang, unhandled rejection, or job or lease left");
Deno.exitCode = faults.length > 0 ? 1 : 0;
