export const mean = (values: number[]): number => values.reduce((a, b) => a + b) / values.length;
export const geometricMean = (values: number[]): number => Math.exp(mean(values.map(Math.log)));
export const median = (values: number[]): number =>
  values.toSorted((a, b) => a - b)[values.length >> 1];

/** The median of several runs, one after another. */
export async function medianOf(runs: number, run: () => Promise<number>): Promise<number> {
  const values = [];
  while (values.length < runs) values.push(await run());
  return median(values);
}
