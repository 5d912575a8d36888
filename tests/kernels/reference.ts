const sinc = (x: number) => x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);

function taps(start: number, size: number, length: number) {
  const step = size / length, stretch = Math.max(step, 1);
  return Array.from({ length }, (_, i) => {
    const centre = start + (i + 0.5) * step, list = [];
    const end = Math.min(Math.ceil(start + size - 1e-9), centre + 3 * stretch);
    for (let at = Math.floor(Math.max(start, centre - 3 * stretch)); at < end; at++) {
      const x = (at + 0.5 - centre) / stretch;
      if (Math.abs(x) < 3) list.push([at, sinc(x) * sinc(x / 3)]);
    }
    const sum = list.reduce((total, [, weight]) => total + weight, 0);
    return list.map(([at, weight]) => [at, weight / sum]);
  });
}

/** Lanczos3 on premultiplied alpha, straight from the definition, in doubles. */
export function referenceResample(source, { region, width, height }) {
  const across = taps(region.x, region.width, width), down = taps(region.y, region.height, height);
  const narrow = new Float64Array(4 * width * source.height);
  for (let y = 0; y < source.height; y++) {
    for (let x = 0; x < width; x++) {
      for (const [from, weight] of across[x]) {
        const at = 4 * (y * source.width + from), alpha = source.data[at + 3];
        for (let c = 0; c < 4; c++) {
          narrow[4 * (y * width + x) + c] += weight * alpha * (c < 3 ? source.data[at + c] : 1);
        }
      }
    }
  }
  const data = new Uint8ClampedArray(4 * width * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const sum = [0, 0, 0, 0];
      for (const [from, weight] of down[y]) {
        for (let c = 0; c < 4; c++) sum[c] += weight * narrow[4 * (from * width + x) + c];
      }
      if (sum[3] <= 0.5) continue;
      data.set([sum[0] / sum[3], sum[1] / sum[3], sum[2] / sum[3], sum[3]], 4 * (y * width + x));
    }
  }
  return { width, height, data };
}
