// Balls, drawn pixel by pixel against a depth buffer: the canvas has none, and WebGL wants a GPU.

const SHADOW_PIXELS = 96;
const BLOCK = 4;
const FAR = 1e9;

// Painting never yields, so all pictures can share one set of buffers.
const scratch = { colors: new Int32Array(0), depths: new Float32Array(0), farthest: new Float32Array(0) };
const carriers = new WeakMap();
// What depends on the balls alone is kept while only the camera moves.
const heaps = new WeakMap();

function channelsOf(context, color) {
  context.save();
  context.fillStyle = color;
  const hex = context.fillStyle;
  context.restore();
  return [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16) || 0);
}

// All the layers' balls as one list, in the radii of the camera's sphere.
function heapOf(layers, { centre, radius, floor }, last) {
  const key = [...layers.flatMap((layer) => [layer.xy, layer.radius]), ...centre, radius, floor];
  const known = heaps.get(layers.at(-1).xy);
  if (known?.key.length === key.length && known.key.every((part, at) => part === key[at])) return known;
  const count = layers.reduce((sum, layer) => sum + layer.xy.length / 3, 0);
  const [xyz, sizes] = [new Float32Array(3 * count), new Float32Array(count)];
  let next = 0;
  for (const layer of layers) {
    for (let at = 0; at < layer.xy.length / 3; at++, next++) {
      for (let axis = 0; axis < 3; axis++) xyz[3 * next + axis] = (layer.xy[3 * at + axis] - centre[axis]) / radius;
      sizes[next] = (layer.radius.length ? layer.radius[at] : layer.radius) / radius;
    }
  }
  const level = floor == null ? null : (floor - centre[2]) / radius;
  const size = sizes.reduce((sum, one) => sum + one) / count;
  const sky = openness(xyz, size, layers.some((layer) => layer.gliding) ? last : null);
  const heap = { key, xyz, sizes, ...sky, level, shadow: level == null ? null : floorShadow(xyz, sizes, level) };
  heaps.set(layers.at(-1).xy, heap);
  return heap;
}

// Each ball's lit colour and its layer's shading, four numbers a ball.
function ballColors(context, view, layers, light, near, opacity) {
  const surface = channelsOf(context, view.color("surface"));
  const colors = new Float32Array(4 * light.length);
  let next = 0;
  for (const { xy, rgb, color, shading, opacity: own } of layers) {
    const plain = rgb ? null : channelsOf(context, view.color(color));
    for (let at = 0; at < xy.length / 3; at++, next++) {
      const lit = Math.min(light[next], 1.15);
      const level = 1 + shading * (0.36 + 0.74 * Math.min(lit, 0.9) - 1);
      const glare = shading * 0.5 * Math.max(lit - 0.55, 0);
      // Far balls, and those of a fainter layer, sink into the background.
      const kept = (own / opacity) * (1 - shading * 0.2 * Math.min(Math.max(0.2 - near[next], 0), 1));
      for (let channel = 0; channel < 3; channel++) {
        const base = level * (plain ? plain[channel] : rgb[3 * at + channel]);
        colors[4 * next + channel] = kept * (base + glare * (255 - base)) + (1 - kept) * surface[channel];
      }
      colors[4 * next + 3] = shading * kept;
    }
  }
  return colors;
}

const byte = (level) => (level < 255 ? level | 0 : 255);

// Nearer balls come first. `farthest` holds the least depth in each block that is wholly covered,
// so most of a hidden ball is passed over a block at a time.
function rasterBall(width, height, x, y, radius, depth, red, green, blue, shading) {
  const { colors, depths, farthest } = scratch;
  const reach = radius + 0.5, outer = reach * reach, rim = 1 / (outer - (radius - 0.5) ** 2);
  const relief = 0.18 + 0.24 * shading, ambient = 1.06 - 0.82 * relief;
  const lampX = (LAMP[0] * relief) / reach, lampY = (-LAMP[1] * relief) / reach, lampZ = (LAMP[2] * relief) / reach;
  const within = (edge, limit) => Math.min(Math.max(edge, 0), limit) | 0;
  const firstLeft = within(x - reach, width) & -BLOCK, right = within(x + reach + 1, width);
  const bottom = within(y + reach + 1, height), middle = (BLOCK - 1) / 2;
  for (let top = within(y - reach, height) & -BLOCK; top < bottom; top += BLOCK) {
    const gapY = Math.max(Math.abs(top + middle - y) - middle, 0);
    for (let left = firstLeft; left < right; left += BLOCK) {
      const gapX = Math.max(Math.abs(left + middle - x) - middle, 0);
      const highest = outer - gapX * gapX - gapY * gapY;
      const block = ((top * width) / (BLOCK * BLOCK) + left / BLOCK) | 0, lead = farthest[block] - depth;
      if (highest <= 0 || (lead > 0 && lead * lead >= highest)) continue;
      let least = FAR;
      for (let row = top; row < top + BLOCK; row++) {
        const down = row - y, room = outer - down * down;
        for (let column = left; column < left + BLOCK; column++) {
          const pixel = row * width + column, across = column - x, square = room - across * across;
          const old = colors[pixel], behind = depths[pixel] - depth;
          const front = behind < 0 || behind * behind < square;
          if (square > 0 && (front || old >> 24 !== -1)) {
            const rise = Math.sqrt(square), level = ambient + across * lampX + down * lampY + rise * lampZ;
            // Where two balls cut each other, the seam is softened like an outline.
            let cover = front && rise - behind < 1 && old >> 24 === -1 ? rise - behind : 1;
            if (square * rim < 1) cover *= square * rim;
            const color = (byte(blue * level) << 16) | (byte(green * level) << 8) | byte(red * level);
            if (front) depths[pixel] = depth + rise;
            if (front && cover === 1) colors[pixel] = color | (255 << 24);
            else colors[pixel] = front ? laidOver(color | ((cover * 255) << 24), old) : laidOver(old, color | ((cover * 255) << 24));
          }
          const closed = colors[pixel] >> 24 === -1 ? depths[pixel] : -FAR;
          if (closed < least) least = closed;
        }
      }
      farthest[block] = least;
    }
  }
}

// One packed pixel over another.
function laidOver(upper, lower) {
  const above = upper >>> 24, total = above + ((((lower >>> 24) * (255 - above)) / 255) | 0);
  const share = total ? ((256 * above) / total) | 0 : 0, rest = 256 - share;
  const redBlue = (Math.imul(upper & 0xff00ff, share) + Math.imul(lower & 0xff00ff, rest)) >>> 8;
  const green = ((upper & 0xff00) * share + (lower & 0xff00) * rest) >> 8;
  return (total << 24) | (redBlue & 0xff00ff) | (green & 0xff00);
}

// Sorting numbers is several times as fast as sorting by a function, so each carries its position.
function nearestFirst(near) {
  const keys = new Float64Array(near.length).map((_, at) => Math.round(1e5 * Math.max(100 - near[at], 0)) + at / 2 ** 22);
  return new Int32Array(keys.sort().map((key) => (key - Math.floor(key)) * 2 ** 22));
}

// The source arguments of drawImage for some pixels, by way of a canvas that `context` keeps under `name`.
function putPixels(context, name, pixels) {
  if (!carriers.has(context)) carriers.set(context, {});
  const canvas = (carriers.get(context)[name] ??= h("canvas", { width: 1, height: 1 }));
  if (canvas.width < pixels.width) canvas.width = pixels.width;
  if (canvas.height < pixels.height) canvas.height = pixels.height;
  canvas.getContext("2d", { willReadFrequently: true }).putImageData(pixels, 0, 0);
  return [canvas, 0, 0, pixels.width, pixels.height];
}

// Follows a ray from the eye through each pixel of a small picture to the floor.
function paintShadow(context, view, { level, shadow: { cover, side, reach } }) {
  const { distance } = view.camera;
  const [right, up, out] = cameraAxes(view.camera);
  const drop = level - distance * out[2];
  if (drop >= 0) return;
  const rim = Array.from({ length: 16 }, (_, at) => [1.2 * Math.cos(at * 0.3927), 1.2 * Math.sin(at * 0.3927), level]);
  const { xy } = project({ ...view.camera, centre: [0, 0, 0], radius: 1 }, rim.flat());
  const [xs, ys] = [0, 1].map((axis) => xy.filter((_, at) => at % 2 === axis));
  const [x0, x1, y0, y1] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  const pixels = new ImageData(SHADOW_PIXELS, SHADOW_PIXELS);
  const [left, top, width, height] = view.area;
  const dark = channelsOf(context, view.color("surface"))[1] < 128;
  const strength = (dark ? 150 : 52) * Math.min(-drop, 1);
  for (let at = 0; at < SHADOW_PIXELS ** 2; at++) {
    const x = x0 + (((at % SHADOW_PIXELS) + 0.5) / SHADOW_PIXELS) * (x1 - x0);
    const y = y1 - ((Math.floor(at / SHADOW_PIXELS) + 0.5) / SHADOW_PIXELS) * (y1 - y0);
    const far = drop / (y * up[2] - distance * out[2]);
    const u = ((distance * out[0] * (1 - far) + far * (x * right[0] + y * up[0])) / reach + 1) * (side / 2) - 0.5;
    const v = ((distance * out[1] * (1 - far) + far * (x * right[1] + y * up[1])) / reach + 1) * (side / 2) - 0.5;
    if (!(far > 0 && u > 0 && v > 0 && u < side - 1 && v < side - 1)) continue;
    const node = (v | 0) * side + (u | 0);
    const along = (first) => cover[first] + (u - (u | 0)) * (cover[first + 1] - cover[first]);
    // It fades out before the picture's edge would cut it off.
    const inset = Math.min(view.x(x) - left, left + width - view.x(x), view.y(y) - top, top + height - view.y(y));
    const fade = Math.min(Math.max(inset / (0.1 * height) - 0.05, 0), 1);
    pixels.data[4 * at + 3] = strength * fade * (2 - fade) * (along(node) + (v - (v | 0)) * (along(node + side) - along(node)));
  }
  context.drawImage(...putPixels(context, "shadow", pixels), view.x(x0), view.y(y1), view.x(x1) - view.x(x0), view.y(y0) - view.y(y1));
}

// Returns hidden(x, y, near): whether a ball is in front of that place. It holds until the next call.
function paintBalls(context, view, layers) {
  const heap = (view.heap = heapOf(layers, view.camera, view.heap));
  const { xy, near, gain } = project({ ...view.camera, centre: [0, 0, 0], radius: 1 }, heap.xyz);
  const opacity = Math.max(...layers.map((layer) => layer.opacity));
  const colors = ballColors(context, view, layers, illuminate(heap.open, view.camera), near, opacity);
  const radii = gain.map((factor, at) => heap.sizes[at] && Math.max(factor * heap.sizes[at] * view.scaleX, 0.5));
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (let at = 0; at < radii.length; at++) {
    const x = (xy[2 * at] = view.x(xy[2 * at])), y = (xy[2 * at + 1] = view.y(xy[2 * at + 1]));
    left = Math.min(left, x - radii[at] - 1);
    right = Math.max(right, x + radii[at] + 1);
    top = Math.min(top, y - radii[at] - 1);
    bottom = Math.max(bottom, y + radii[at] + 1);
  }
  const [areaX, areaY, areaWidth, areaHeight] = view.area;
  const scale = context.getTransform().a;
  [left, top] = [Math.max(left, areaX), Math.max(top, areaY)].map((edge) => Math.floor(edge * scale) / scale);
  [right, bottom] = [Math.min(right, areaX + areaWidth), Math.min(bottom, areaY + areaHeight)];
  if (!(right > left && bottom > top)) return () => false;
  const [width, height] = [right - left, bottom - top].map((extent) => BLOCK * Math.ceil((extent * scale) / BLOCK));
  const size = width * height;
  if (scratch.colors.length < size) {
    const [colors, depths] = [new Int32Array(size), new Float32Array(size)];
    Object.assign(scratch, { colors, depths, farthest: new Float32Array(size / BLOCK ** 2) });
  }
  scratch.colors.fill(0, 0, size);
  scratch.depths.fill(-FAR, 0, size);
  scratch.farthest.fill(-FAR);
  const unit = view.scaleX * scale;
  for (const at of nearestFirst(near)) {
    if (!radii[at]) continue;
    const [x, y] = [(xy[2 * at] - left) * scale - 0.5, (xy[2 * at + 1] - top) * scale - 0.5];
    const tint = 4 * at;
    rasterBall(width, height, x, y, radii[at] * scale, near[at] * unit, colors[tint], colors[tint + 1], colors[tint + 2], colors[tint + 3]);
  }
  context.save();
  context.beginPath();
  context.rect(...view.area);
  context.clip();
  context.globalAlpha = opacity;
  if (heap.shadow) paintShadow(context, view, heap);
  context.imageSmoothingEnabled = false;
  const pixels = new ImageData(new Uint8ClampedArray(scratch.colors.buffer, 0, 4 * size), width, height);
  context.drawImage(...putPixels(context, "balls", pixels), left, top, width / scale, height / scale);
  context.restore();
  return (x, y, nearness) => {
    const [column, row] = [Math.floor((x - left) * scale), Math.floor((y - top) * scale)];
    return column >= 0 && column < width && row >= 0 && row < height && scratch.depths[row * width + column] > nearness * unit;
  };
}
