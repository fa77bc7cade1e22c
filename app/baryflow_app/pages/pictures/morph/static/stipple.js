// Paints a Stipple (see layers.py) pixel by pixel: a canvas path for each dot would be too slow.

// Some ink is lost where dots overlap.
const DOT_SPREAD = 1.04;
const DENSITY_PIXELS = 288;
const ROUGH_PIXELS = 72;
// The blur of a particle, in distances to its neighbours.
const BLUR_SPACINGS = 0.68;

// The share of each pixel that discs of this radius cover.
function coverWithDots(width, height, xs, ys, radius) {
  const cover = new Float32Array(width * height);
  // A dot smaller than a pixel is drawn paler instead.
  const drawn = Math.max(radius, 0.8);
  const [reach, strength] = [drawn + 0.5, radius ** 2 / (drawn ** 2 + 1 / 12)];
  for (let at = 0; at < xs.length; at++) {
    const [x, y] = [xs[at] - 0.5, ys[at] - 0.5];
    const [left, right] = [Math.max(Math.ceil(x - reach), 0), Math.min(x + reach, width - 1)];
    for (let row = Math.max(Math.ceil(y - reach), 0); row <= y + reach && row < height; row++) {
      for (let column = left; column <= right; column++) {
        const depth = reach - Math.sqrt((column - x) * (column - x) + (row - y) * (row - y));
        if (depth > 0) cover[row * width + column] += depth < 1 ? strength * depth : strength;
      }
    }
  }
  return cover;
}

// The same for Gaussians that each hold `area` of ink, the one at `at` with the width `sigmaOf(at)`.
function coverWithBlurs(side, xs, ys, area, sigmaOf) {
  const [cover, across] = [new Float32Array(side * side), new Float32Array(side)];
  for (let at = 0; at < xs.length; at++) {
    const [x, y, sigma] = [xs[at] * side - 0.5, ys[at] * side - 0.5, Math.max(sigmaOf(at) * side, 0.6)];
    const [reach, falloff, peak] = [3 * sigma, -0.5 / sigma ** 2, (area * side ** 2) / (2 * Math.PI * sigma ** 2)];
    const [left, right] = [Math.max(Math.ceil(x - reach), 0), Math.min(x + reach, side - 1)];
    for (let column = left; column <= right; column++) across[column] = peak * Math.exp(falloff * (column - x) ** 2);
    for (let row = Math.max(Math.ceil(y - reach), 0); row <= y + reach && row < side; row++) {
      const down = Math.exp(falloff * (row - y) ** 2);
      for (let column = left; column <= right; column++) cover[row * side + column] += down * across[column];
    }
  }
  return cover;
}

// A rough density first, which says how far each particle's neighbours are. Places are from 0 to 1.
function coverSmoothly(xs, ys, area) {
  const rough = coverWithBlurs(ROUGH_PIXELS, xs, ys, 1, () => 1.1 / Math.sqrt(xs.length));
  const cell = (place) => Math.min(Math.max(Math.floor(place * ROUGH_PIXELS), 0), ROUGH_PIXELS - 1);
  const spacing = (at) => Math.min(rough[cell(ys[at]) * ROUGH_PIXELS + cell(xs[at])] ** -0.5, 0.05);
  return coverWithBlurs(DENSITY_PIXELS, xs, ys, area, (at) => BLUR_SPACINGS * spacing(at));
}

let inkCanvas;
function inked(cover, width, height, { paper, ink }) {
  const shades = new Uint8ClampedArray(4 * 256).map((_, at) =>
    at % 4 === 3 ? 255 : paper[at % 4] + ((ink[at % 4] - paper[at % 4]) * (at >> 2)) / 255,
  );
  const image = new ImageData(width, height);
  const [pixels, palette] = [new Uint32Array(image.data.buffer), new Uint32Array(shades.buffer)];
  for (let at = 0; at < cover.length; at++) pixels[at] = palette[cover[at] < 1 ? (255 * cover[at]) | 0 : 255];
  inkCanvas ??= h("canvas");
  if (inkCanvas.width !== width || inkCanvas.height !== height) Object.assign(inkCanvas, { width, height });
  inkCanvas.getContext("2d").putImageData(image, 0, 0);
  return inkCanvas;
}

function paintStipple(context, view, layer) {
  const { xy, coverage, sheet } = layer;
  const [xs, ys] = [new Float32Array(xy.length / 2), new Float32Array(xy.length / 2)];
  const place = (left, top, scale) => {
    for (let at = 0; at < xs.length; at++) {
      xs[at] = (xy[2 * at] - left) * scale;
      ys[at] = (top - xy[2 * at + 1]) * scale;
    }
  };
  if (layer.smooth) {
    const side = sheet[1] - sheet[0];
    place(sheet[0], sheet[3], 1 / side);
    const cover = coverSmoothly(xs, ys, coverage / xs.length / side ** 2);
    const image = inked(cover, DENSITY_PIXELS, DENSITY_PIXELS, layer);
    return painters.photo(context, view, { image, bounds: sheet, smooth: true });
  }
  // Only the part of the sheet that is in sight, in whole pixels of the device.
  const [[x, y, across, down], scale] = [view.area, context.getTransform().a];
  const [left, top, right, bottom] = [
    Math.max(view.x(sheet[0]), x),
    Math.max(view.y(sheet[3]), y),
    Math.min(view.x(sheet[1]), x + across),
    Math.min(view.y(sheet[2]), y + down),
  ].map((edge) => Math.round(edge * scale));
  const [width, height, unit] = [right - left, bottom - top, view.scaleX * scale];
  if (width <= 0 || height <= 0) return;
  place(view.dataX(left / scale), view.dataY(top / scale), unit);
  const radius = DOT_SPREAD * unit * Math.sqrt(coverage / (Math.PI * xs.length));
  const image = inked(coverWithDots(width, height, xs, ys, radius), width, height, layer);
  context.drawImage(image, left / scale, top / scale, width / scale, height / scale);
}

const paintDiscs = painters.points;
painters.points = (context, view, layer) => (layer.sheet ? paintStipple : paintDiscs)(context, view, layer);
