/** Settles as `work` does, or rejects with `onTimeout()` after `ms`. The work itself goes on. */
export async function timeLimit<T>(
  work: Promise<T>,
  ms: number,
  onTimeout: () => Error,
): Promise<T> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    return await new Promise<T>((resolve, reject) => {
      timer = setTimeout(() => reject(onTimeout()), ms);
      work.then(resolve, reject);
    });
  } finally {
    clearTimeout(timer);
  }
}

/** Resolves after the event loop has seen to the I/O that is ready: in about a millisecond. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve));
}
