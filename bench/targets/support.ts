import { tempFolder } from "../../tests/storage/support.ts";
import { run, serve } from "../../tests/support/command.ts";

/** `serve` with a file cache of its own, for `await using`. */
export async function serveFolder(folder: string, ...flags: string[]) {
  const cache = tempFolder();
  const server = await serve([folder, "--cache-dir", cache.path, ...flags]);
  let version = 0;
  const get = async (path: string): Promise<Uint8Array> => {
    const response = await server.get(`/img/${path}`);
    if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
    return await response.bytes();
  };
  return {
    ...server,
    get,
    /** Asks for these widths at once, of an original that the server has not seen. */
    miss(name: string, widths: number[], format = "jpeg") {
      const v = version++;
      return Promise.all(widths.map((width) => get(`${name}?w=${width}&f=${format}&v=${v}`)));
    },
    async [Symbol.asyncDispose]() {
      await server.stop();
      cache[Symbol.dispose]();
    },
  };
}

/** Runs wrk over `paths` in turn, and gives requests a second and the p99 in milliseconds. */
export async function wrk(origin: string, paths: string[], connections: number, seconds: number) {
  using folder = tempFolder();
  Deno.writeTextFileSync(
    folder.at("script.lua"),
    `local requests, turn = {}, 0
    function init() for i, path in ipairs({"${
      paths.join('","')
    }"}) do requests[i] = wrk.format("GET", path) end end
    function request() turn = turn % #requests + 1; return requests[turn] end
    function done(_, latency) print("p99 " .. latency:percentile(99)) end`,
  );
  const flags = ["-t1", `-c${connections}`, `-d${seconds}s`, `-s${folder.at("script.lua")}`];
  const { out, err } = await run(["wrk", ...flags, origin]);
  const rate = Number(/Requests\/sec:\s*([\d.]+)/.exec(out)?.[1]);
  if (!rate || /Non-2xx|Socket errors/.test(out)) throw new Error(out + err);
  return { rate, p99: Number(/p99 (\d+)/.exec(out)![1]) / 1000 };
}

/** Keeps six misses under way until `done` says to stop, and gives their number. */
export async function keepBusy(
  server: Awaited<ReturnType<typeof serveFolder>>,
  names: string[],
  done: (count: number) => boolean,
  format = "jpeg",
): Promise<number> {
  let count = 0;
  await Promise.all(Array.from({ length: 6 }, async () => {
    while (!done(count)) await server.miss(names[count++ % names.length], [800], format);
  }));
  return count;
}
