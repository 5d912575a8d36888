import { GlissadeError } from "../../errors.ts";
import type { Waiter } from "./waiter.ts";

export interface QueueOptions {
  /** What waits here, for the error when it is full. */
  readonly name: string;
  readonly concurrency: number;
  /** How much of `concurrency` one group may take. */
  readonly perGroup?: number;
  readonly maxWaiting: number;
  /** The total weight that may run at once. A lone task always runs. */
  readonly capacity?: number;
  /** While this is true nothing starts. Call `advance` when it may have turned false. */
  readonly paused?: () => boolean;
  readonly now: () => number;
}

/** A waiter whose place is taken back once its deadline has passed. */
export type Ticket = Waiter & { readonly deadline: number };

/** What a piece of work asks of a queue. */
interface Demand {
  readonly group?: string;
  /** Its share of `capacity`, which may grow while it waits. */
  readonly weigh?: () => number;
}

interface Place extends Demand {
  readonly ticket: Ticket;
  readonly admit: () => void;
  readonly refuse: (reason: unknown) => void;
}

/** Lets a bounded amount of work run, and a bounded number wait, highest priority first. */
export class Queue {
  readonly #options: QueueOptions;
  /** In order of arrival. Priorities change as waiters join, so the best is found by a scan. */
  readonly #waiting = new Set<Place>();
  readonly #running = new Set<Place>();

  constructor(options: QueueOptions) {
    this.#options = options;
  }

  get stats(): { running: number; waiting: number } {
    return { running: this.#running.size, waiting: this.#waiting.size };
  }

  /** Throws `overloaded` if work of this priority would be turned away now. */
  assertRoom(priority: number): void {
    if (this.#waiting.size < Math.max(1, this.#options.maxWaiting)) return;
    if (this.#last()!.ticket.priority >= priority) throw this.#full();
  }

  /** Runs `work` when its turn comes. A full queue turns away its least urgent member. */
  async run<T>(ticket: Ticket, work: () => Promise<T>, demand: Demand = {}): Promise<T> {
    let place!: Place;
    let stopListening: (() => void) | undefined;
    try {
      // The work starts from this await, and so in the request that asked for it, as Workers need.
      await new Promise<void>((admit, refuse) => {
        place = { ...demand, ticket, admit, refuse };
        stopListening = ticket.onCancel((reason) => this.#remove(place, reason));
        this.#waiting.add(place);
        this.advance();
        if (this.#waiting.size > this.#options.maxWaiting) {
          this.#remove(this.#last()!, this.#full());
        }
      });
      ticket.throwIfCancelled();
      return await work();
    } finally {
      stopListening?.();
      this.#running.delete(place);
      this.advance();
    }
  }

  /** Starts as much waiting work as now fits. */
  advance(): void {
    const { concurrency, capacity = Infinity, paused, now } = this.#options;
    while (this.#waiting.size > 0 && !paused?.()) {
      let weight = 0;
      for (const place of this.#running) {
        // Work that died with its request on Workers never gives its place back.
        if (place.ticket.deadline <= now()) this.#running.delete(place);
        else weight += place.weigh?.() ?? 0;
      }
      const next = this.#running.size < concurrency && this.#first();
      if (!next) return;
      // Lighter work does not overtake, or heavy work would never start.
      if (this.#running.size > 0 && weight + (next.weigh?.() ?? 0) > capacity) return;
      this.#waiting.delete(next);
      this.#running.add(next);
      next.admit();
    }
  }

  #remove(place: Place, reason: unknown): void {
    if (this.#waiting.delete(place)) place.refuse(reason);
  }

  #first(): Place | undefined {
    const { perGroup = Infinity } = this.#options;
    const taken = new Map<string | undefined, number>();
    for (const { group } of this.#running) taken.set(group, (taken.get(group) ?? 0) + 1);
    const eligible = [...this.#waiting].filter(({ group }) => (taken.get(group) ?? 0) < perGroup);
    return best(eligible, (priority, best) => priority > best);
  }

  #last(): Place | undefined {
    return best(this.#waiting, (priority, best) => priority <= best);
  }

  #full(): GlissadeError {
    return new GlissadeError("overloaded", `Too many ${this.#options.name} are waiting`);
  }
}

function best(
  places: Iterable<Place>,
  beats: (priority: number, best: number) => boolean,
): Place | undefined {
  let found: Place | undefined;
  let foundPriority = 0;
  for (const place of places) {
    const { priority } = place.ticket;
    if (!found || beats(priority, foundPriority)) [found, foundPriority] = [place, priority];
  }
  return found;
}
