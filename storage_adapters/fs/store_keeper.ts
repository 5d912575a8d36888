import { Store, type StoreOptions } from "./store.ts";

/** Keeps a store open, and opens the folder afresh after it was deleted or taken over. */
export class StoreKeeper {
  #options: StoreOptions;
  #store: Store | undefined;
  #opening: Promise<Store> | undefined;
  #closing: Promise<void> | undefined;

  constructor(options: StoreOptions) {
    this.#options = options;
  }

  /** The store as it stands, if one is open. */
  get current(): Store | undefined {
    return this.#store;
  }

  /** Runs `action` on the store. If that is open, it starts before this returns. */
  read<T>(action: (store: Store) => Promise<T>): Promise<T> {
    if (this.#closing) {
      const { directory } = this.#options;
      return Promise.reject(new Error(`Cannot use the cache in ${directory}: it is closed`));
    }
    if (this.#store && !this.#store.lost) return action(this.#store);
    this.#opening ??= this.#reopen().finally(() => this.#opening = undefined);
    return this.#opening.then(action);
  }

  /** As `read`, after making sure that the folder is still ours. */
  async write<T>(action: (store: Store) => Promise<T>): Promise<T> {
    this.#store?.checkLost();
    return await this.read(action);
  }

  close(): Promise<void> {
    return this.#closing ??= (async () => {
      await this.#opening?.catch(() => {});
      await this.#store?.close();
      this.#store = undefined;
    })();
  }

  async #reopen(): Promise<Store> {
    const old = this.#store;
    this.#store = undefined;
    await old?.close().catch(this.#options.reportError);
    const store = await Store.open(this.#options);
    this.#options = { ...this.#options, ...store.header };
    return this.#store = store;
  }
}
