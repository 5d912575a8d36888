const FAILURES_TO_TRIP = 3;
const REST_MS = 10_000;

/** Stops calls to something that keeps failing, and lets one through now and then to find out. */
export class Breaker {
  readonly #now: () => number;
  #failures = 0;
  #retryAt = 0;

  constructor(now: () => number) {
    this.#now = now;
  }

  get tripped(): boolean {
    return this.#failures >= FAILURES_TO_TRIP;
  }

  /** Whether to make a call. Its outcome goes to `succeed` or `fail`. */
  allows(): boolean {
    if (!this.tripped) return true;
    if (this.#now() < this.#retryAt) return false;
    this.#retryAt = this.#now() + REST_MS;
    return true;
  }

  succeed(): void {
    this.#failures = 0;
  }

  fail(): void {
    this.#failures++;
    this.#retryAt = this.#now() + REST_MS;
  }

  trip(): void {
    this.#failures = FAILURES_TO_TRIP;
    this.fail();
  }
}
