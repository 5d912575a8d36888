/**
 * What a load keeps in the disk cache, and what it looks for there.
 *
 * | Strategy | Stores originals | Stores variants | Reads |
 * | --- | --- | --- | --- |
 * | `all` | remote ones | always | both |
 * | `automatic` | remote ones | of local sources | both |
 * | `data` | always | never | originals |
 * | `resource` | never | always | variants |
 * | `none` | never | never | neither |
 */
export type Strategy = "all" | "automatic" | "data" | "resource" | "none";

/** Where a job looks once memory has failed it. */
export type Stage = "resource" | "data" | "source";

type Sources = "always" | "remote" | "local" | "never";

const KEEPS: Readonly<Record<Strategy, Record<"resource" | "data", Sources>>> = {
  all: { resource: "always", data: "remote" },
  automatic: { resource: "local", data: "remote" },
  data: { resource: "never", data: "always" },
  resource: { resource: "always", data: "never" },
  none: { resource: "never", data: "never" },
};

export const STRATEGIES = Object.keys(KEEPS) as readonly Strategy[];

/** The stage after `current`, or `undefined` when none is left. */
export function nextStage(
  current: Stage | "start",
  strategy: Strategy,
  onlyFromCache: boolean,
): Stage | undefined {
  if (current === "source") return undefined;
  if (current === "start" && KEEPS[strategy].resource !== "never") return "resource";
  if (current !== "data" && KEEPS[strategy].data !== "never") return "data";
  return onlyFromCache ? undefined : "source";
}

/** Whether variants (`resource`) or originals (`data`) of a request are written. */
export function stores(
  tier: "resource" | "data",
  { strategy, source }: {
    readonly strategy: Strategy;
    readonly source: { readonly kind: "remote" | "local" | "bytes" };
  },
): boolean {
  const sources = KEEPS[strategy][tier];
  return sources === "always" || sources === (source.kind === "remote" ? "remote" : "local");
}
