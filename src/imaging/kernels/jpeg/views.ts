import { reach } from "../filter.ts";
import { axesOf, type Target } from "../target.ts";
import type { View } from "./channel.ts";
import type { Frame } from "./frame.ts";

const LUMA_MARGIN = 1.5;
const CHROMA_MARGIN = 1;

/** The fewest samples, of a block's eight, that leave `margin` of them for each output pixel. */
function samplesPerBlock(step: number, margin: number): number {
  return [1, 2, 4].find((samples) => step * samples / 8 >= margin) ?? 8;
}

/** How far to reduce each component for a target. It depends on nothing but that target. */
export function viewsOf(frame: Frame, target: Target): View[] {
  const views = frame.components.map(({ scaleX, scaleY, down }, index) => {
    const margin = frame.isYcc && index > 0 ? CHROMA_MARGIN : LUMA_MARGIN;
    const [width, height] = axesOf(target, scaleX, scaleY)
      .map(({ step }) => samplesPerBlock(step, margin));
    const axes = axesOf(target, scaleX * width / 8, scaleY * height / 8);
    return { width, height, axes, lookAhead: (reach(axes[1]) + 1) / (height * down) };
  });
  const lookAhead = Math.max(...views.map((view) => view.lookAhead));
  return views.map((view) => ({ ...view, lookAhead }));
}
