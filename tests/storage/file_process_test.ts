import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { fileCache } from "../../storage_adapters/fs/mod.ts";
import { key, recorder, sample, startProcess, tempFolder } from "./support.ts";

const WRITER = fileURLToPath(new URL("file_writer.ts", import.meta.url));
const denoWriter = (directory, from = 0) => {
  const permissions = ["--no-prompt", `--allow-read=${directory}`, `--allow-write=${directory}`];
  return startProcess(Deno.execPath(), ["run", ...permissions, WRITER, directory, `${from}`]);
};

Deno.test("a killed writer leaves no lock, whole entries, and its purges done", async () => {
  using folder = tempFolder();
  for (const [round, steps] of [3, 10, 21].entries()) {
    const from = round * 100_000;
    await using writer = denoWriter(folder.path, from);
    const done = [];
    while (done.length < steps) done.push(Number(await writer.line()));
    const cache = fileCache(folder.path);
    await assert.rejects(cache.open(recorder()), new RegExp(`in use by process ${writer.pid}\\b`));
    await writer.kill();
    for (let line; (line = await writer.line());) done.push(Number(line));

    const context = recorder();
    await cache.open(context);
    for (const n of done) {
      const source = n.toString(16).padStart(32, "0");
      assert.deepEqual(await cache.get(key(source, "a")), n % 2 ? undefined : sample(n, 5000));
      assert.deepEqual(await cache.get(key(source, "b")), n % 2 ? undefined : sample(n, 300));
    }
    const hot = await cache.get(key("hot", "a"));
    if (hot) assert.deepEqual(hot, new Uint8Array(400_000).fill(hot[0]));
    await cache.clear();
    await cache.close();
    assert.deepEqual(context.errors, []);
    assert.deepEqual(folder.names(), ["journal"]);
  }
});

Deno.test("on Node, which has no kernel lock", async (t) => {
  using folder = tempFolder();
  const script = folder.at("writer.mjs");
  const args = ["bundle", "--quiet", "--output", script, WRITER];
  assert((await new Deno.Command(Deno.execPath(), { args }).output()).success);
  const directory = folder.at("cache");
  const lock = `${directory}/journal.lock`;
  const nodeWriter = () => startProcess("node", [script, directory, "0"]);
  const editLock = (changes) => {
    const holder = JSON.parse(Deno.readTextFileSync(lock));
    Deno.writeTextFileSync(lock, JSON.stringify({ ...holder, ...changes }));
  };

  await t.step("a live holder keeps out Node and Deno", async () => {
    await using first = nodeWriter();
    assert.equal(await first.line(), "0");
    await using second = nodeWriter();
    const inUse = new RegExp(`in use by process ${first.pid}\\b`);
    assert.match(await second.line(), inUse);
    await assert.rejects(fileCache(directory).open(recorder()), inUse);
  });

  await t.step("a killed holder's lock is taken over", async () => {
    await using next = nodeWriter();
    assert.equal(await next.line(), "0");
  });

  await t.step("also when its pid now belongs to a live process", async () => {
    editLock({ pid: Deno.pid });
    await using next = nodeWriter();
    assert.equal(await next.line(), "0");
  });

  await t.step("also when it ran in another container, once it has been silent", async () => {
    editLock({ pid: 1, pidSpace: "elsewhere" });
    const lastBeat = new Date(Date.now() - 3700);
    Deno.utimeSync(lock, lastBeat, lastBeat);
    await using next = nodeWriter();
    assert.equal(await next.line(), "0");
  });

  await t.step("a holder on Deno keeps out Node", async () => {
    Deno.utimeSync(lock, 0, 0);
    const cache = fileCache(directory);
    await cache.open(recorder());
    await using other = nodeWriter();
    assert.match(await other.line(), new RegExp(`in use by process ${Deno.pid}\\b`));
    await cache.close();
  });
});
