// Runs the example Worker in a local workerd.

import process from "node:process";
import { Arguments, type Command, helpFor, UsageError } from "../src/cli/command.ts";
import { DEFAULT_CACHE_DIR } from "../storage_adapters/fs/defaults.ts";
import { startWorker } from "./workerd.ts";

const worker: Command = {
  usage: "[options]",
  summary: "Runs examples/worker in a local workerd, with its R2 buckets in a folder.",
  flags: {
    "port": { value: "N", help: "The port (8787)" },
    "allow": { value: "ORIGIN", help: "An origin that may be fetched; repeat it for more" },
    "cache-dir": { value: "FOLDER", help: `Where the buckets are kept (${DEFAULT_CACHE_DIR})` },
  },

  async run(args) {
    const secrets = ["GLISSADE_PURGE_TOKEN", "GLISSADE_SIGNING_KEY"]
      .filter((name) => name in process.env).map((name) => [name, process.env[name]]);
    const entry = new URL("../examples/worker/worker.ts", import.meta.url);
    const { url, miniflare } = await startWorker(entry, {
      port: args.integer("port", 65535) ?? 8787,
      bindings: { ALLOW: args.all("allow").join(","), ...Object.fromEntries(secrets) },
      r2Buckets: ["ORIGINALS", "CACHE"],
      r2Persist: `${args.text("cache-dir") ?? DEFAULT_CACHE_DIR}/r2`,
    });
    console.log(`The Worker is running. Try ${url}img?w=400&url=<an allowed URL, percent-encoded>`);
    await new Promise((stop) => process.on("SIGINT", stop).on("SIGTERM", stop));
    await miniflare.dispose();
    return 0;
  },
};

try {
  if (Deno.args.includes("--help")) {
    console.log(helpFor("worker", worker).replace("glissade", "deno task"));
  } else await worker.run(new Arguments(Deno.args, worker.flags));
} catch (error) {
  if (!(error instanceof UsageError)) throw error;
  console.error(error.message);
  Deno.exit(2);
}
