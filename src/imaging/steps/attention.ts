// `gravity=auto`: moves a crop to where a thumbnail has the most detail, colour and skin.
import type { Bitmap, Buffers } from "../bitmap.ts";
import type { Job } from "../job.ts";
import { giveBack } from "../pixels.ts";
import { type Plan, windowStart } from "../plan.ts";
import type { Picture, Target } from "../source.ts";

const THUMBNAIL_SIDE = 128;
/** How much less the far ends count than the middle, where subjects tend to be. */
const CENTRE_BIAS = 0.4;

/** Replaces the plan of each job that has a crop to aim. `read` resamples the source. */
export async function aimCrops(
  jobs: readonly Job[],
  read: (targets: readonly Target[]) => Promise<Picture[]>,
  buffers: Buffers,
): Promise<void> {
  const aiming = jobs.filter(hasCropToAim);
  if (!aiming.length) return;
  const thumbnails = await read(aiming.map(({ plan }) => thumbnailOf(plan)));
  for (const [i, job] of aiming.entries()) {
    job.plan = aim(job.plan, thumbnails[i]);
    giveBack(thumbnails[i], buffers);
  }
}

export function hasCropToAim({ recipe, plan }: Pick<Job, "recipe" | "plan">): boolean {
  const { frame, target: { region } } = plan;
  return recipe.gravity === "auto" && (region.width < frame.width || region.height < frame.height);
}

export function thumbnailOf({ frame }: Plan): Target {
  const scale = Math.min(1, THUMBNAIL_SIDE / Math.max(frame.width, frame.height));
  const [width, height] = [frame.width, frame.height].map((side) => Math.ceil(side * scale));
  return { region: frame, width, height };
}

function aim(plan: Plan, thumbnail: Bitmap): Plan {
  const { frame, target } = plan, { width, height } = target.region;
  const { columns, rows } = interestOf(thumbnail);
  const x = frame.x + windowStart(frame.width, width, bestCentre(columns, width / frame.width));
  const y = frame.y + windowStart(frame.height, height, bestCentre(rows, height / frame.height));
  return { ...plan, target: { ...target, region: { x, y, width, height } } };
}

/** Scores every pixel, and sums the scores by column and by row. */
function interestOf({ width, height, data }: Bitmap): { columns: number[]; rows: number[] } {
  const columns = Array<number>(width).fill(0), rows = Array<number>(height).fill(0);
  const seen = (i: number, channel: number) => 128 + (data[i + channel] - 128) * data[i + 3] / 255;
  const contrast = (a: number, b: number) =>
    Math.max(
      Math.abs(seen(a, 0) - seen(b, 0)),
      Math.abs(seen(a, 1) - seen(b, 1)),
      Math.abs(seen(a, 2) - seen(b, 2)),
    );
  for (let y = 0, i = 0; y < height; y++) {
    for (let x = 0; x < width; x++, i += 4) {
      const red = seen(i, 0), green = seen(i, 1), blue = seen(i, 2);
      const detail = contrast(i, x ? i - 4 : i) + contrast(i, y ? i - 4 * width : i);
      const colour = (Math.max(red, green, blue) - Math.min(red, green, blue)) / 255;
      const skin = isSkin(red, green, blue) ? 1 : 0;
      // Colour and skin mostly scale the detail, so that a blue sky or a beige wall does not win.
      const score = detail * (1 + colour + 2 * skin) + 2 * colour + 6 * skin;
      columns[x] += score;
      rows[y] += score;
    }
  }
  return { columns, rows };
}

/** Skin of every tone falls in one small range of chroma. */
function isSkin(red: number, green: number, blue: number): boolean {
  const luma = 0.299 * red + 0.587 * green + 0.114 * blue;
  const cb = 0.564 * (blue - luma), cr = 0.713 * (red - luma);
  return luma > 40 && cb > -45 && cb < -4 && cr > 8 && cr < 45;
}

/** The centre, from 0 to 1, of the best window that covers `share` of the scores. */
function bestCentre(scores: readonly number[], share: number): number {
  const span = Math.max(1, Math.round(scores.length * share));
  let best = { score: 0, centre: 0.5 };
  for (let start = 0; start + span <= scores.length; start++) {
    let score = 0;
    for (let i = 0; i < span; i++) {
      // The middle of a window counts double, which centres a subject instead of grazing it.
      score += scores[start + i] * (2 - ((2 * i + 1) / span - 1) ** 2);
    }
    const centre = (start + span / 2) / scores.length;
    score *= 1 - CENTRE_BIAS * (2 * centre - 1) ** 2;
    if (score > best.score) best = { score, centre };
  }
  return best.centre;
}
