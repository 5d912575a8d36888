import { GlissadeError } from "../../errors.ts";
import { Task } from "./task.ts";
import type { Waiter } from "./waiter.ts";

/** The error of work that outran its deadline. */
export function deadlinePassed(): GlissadeError {
  return new GlissadeError("timeout", "The image took too long to load");
}

/** The tasks under way, by key, so that equal work is done once. */
export class TaskMap<T> {
  readonly #now: () => number;
  readonly #lifetimeMs: number;
  readonly #joinable = new Map<string | symbol, Task<T>>();
  /** Every unfinished task with its source, oldest first. */
  readonly #running = new Map<Task<T>, string>();

  constructor(now: () => number, lifetimeMs: number) {
    this.#now = now;
    this.#lifetimeMs = lifetimeMs;
  }

  get size(): number {
    return this.#running.size;
  }

  /** Finds the task for `key`, or starts one. The caller must wait on it at once. */
  open(
    key: string | symbol,
    source: string,
    waiter: Waiter,
    work: (task: Task<T>) => Promise<T>,
  ): Task<T> {
    waiter.throwIfCancelled();
    const now = this.#now();
    this.#cancelOverdue(now);
    const existing = this.#joinable.get(key);
    if (existing && !existing.revoked) return existing;

    const task = new Task<T>(waiter, now + this.#lifetimeMs);
    this.#joinable.set(key, task);
    this.#running.set(task, source);
    task.defer(() => {
      this.#running.delete(task);
      if (this.#joinable.get(key) === task) this.#joinable.delete(key);
    });
    task.run(work(task));
    return task;
  }

  /** Revokes the tasks of one source, or all of them. Later requests start their own. */
  revoke(source?: string): void {
    for (const [task, own] of this.#running) {
      if (source === undefined || own === source) task.revoked = true;
    }
  }

  /** Resolves when no task is left. */
  async drain(): Promise<void> {
    this.#cancelOverdue(this.#now());
    for (const task of this.#running.keys()) await new Promise<void>((done) => task.defer(done));
  }

  /** On Workers a task dies silently with its request, timers and all, so others must notice. */
  #cancelOverdue(now: number): void {
    for (const task of this.#running.keys()) {
      if (task.deadline > now) return;
      task.cancel(deadlinePassed());
    }
  }
}
