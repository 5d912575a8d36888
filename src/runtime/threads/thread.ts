import { Worker } from "node:worker_threads";
import { timeLimit } from "../../engine/work/time_limit.ts";
import { GlissadeError } from "../../errors.ts";
import type { Rendered } from "../../imaging/imaging.ts";
import type { Recipe } from "../../imaging/recipe.ts";
import { packageFile } from "../package_file.ts";
import type { Failure, Order, Reply, Setup, Success } from "./worker.ts";

/** One worker thread, which renders one order at a time. */
export class Thread {
  readonly #worker: Worker;
  #alive = true;
  #current: { resolve(reply: Reply): void; reject(error: unknown): void } | undefined;

  constructor(setup: Setup, script: string = packageFile("src/runtime/threads/worker.ts")) {
    // A thread's script must be local, but may import one that is not, as when we came from JSR.
    const local = script.startsWith("file:")
      ? script
      : `data:text/javascript,${encodeURIComponent(`import ${JSON.stringify(script)};`)}`;
    this.#worker = new Worker(new URL(local), { workerData: setup });
    this.#worker.on("message", (reply: Reply) => this.#current?.resolve(reply));
    this.#worker.on("error", (error) => this.#died(error));
    this.#worker.on("exit", (code) => this.#died(new Error(`The thread exited with ${code}`)));
  }

  get alive(): boolean {
    return this.#alive;
  }

  /** A thread that takes longer than `timeoutMs` is stopped, since it may never return. */
  async render(
    source: Uint8Array,
    recipes: readonly Recipe[],
    timeoutMs: number,
  ): Promise<(Rendered | GlissadeError)[]> {
    const replied = new Promise<Reply>((resolve, reject) => this.#current = { resolve, reject });
    this.#worker.ref();
    try {
      // A copy, because the original is still needed here.
      const order: Order = { source: new Uint8Array(source).buffer, recipes };
      this.#worker.postMessage(order, [order.source]);
      const reply = await timeLimit(replied, timeoutMs, () => {
        this.stop();
        return new GlissadeError("timeout", "The image took too long to process");
      });
      if ("code" in reply) throw toError(reply);
      return reply.map((result) => "code" in result ? toError(result) : toRendered(result));
    } finally {
      this.#current = undefined;
      // An idle thread must not keep a finished program running.
      this.#worker.unref();
    }
  }

  stop(): void {
    if (this.#alive) void this.#worker.terminate();
    this.#alive = false;
  }

  #died(cause: unknown): void {
    this.stop();
    this.#current?.reject(new GlissadeError("internal", "A worker thread died", { cause }));
  }
}

function toRendered({ buffer, ...facts }: Success): Rendered {
  return { ...facts, bytes: new Uint8Array(buffer) };
}

function toError({ code, message, cause }: Failure): GlissadeError {
  return new GlissadeError(code, message, cause === undefined ? undefined : { cause });
}
