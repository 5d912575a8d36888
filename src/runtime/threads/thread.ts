import { Worker } from "node:worker_threads";
import { timeLimit } from "../../engine/work/time_limit.ts";
import { GlissadeError } from "../../errors.ts";
import type { Rendered } from "../../imaging/imaging.ts";
import { packageFile } from "../package_file.ts";
import type { Failure, Order, Reply, Setup } from "./worker.ts";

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
  async render(order: Order, timeoutMs: number): Promise<(Rendered | GlissadeError)[]> {
    const replied = new Promise<Reply>((resolve, reject) => this.#current = { resolve, reject });
    this.#worker.ref();
    try {
      this.#worker.postMessage(order);
      const reply = await timeLimit(replied, timeoutMs, () => {
        this.stop();
        return new GlissadeError("timeout", "The image took too long to process");
      });
      if ("code" in reply) throw toError(reply);
      return reply.map((result) => "code" in result ? toError(result) : result);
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

function toError({ code, message, cause }: Failure): GlissadeError {
  return new GlissadeError(code, message, cause === undefined ? undefined : { cause });
}
