// Balls, drawn pixel by pixel against a depth buffer: the canvas has none, and WebGL wants a GPU.

// While a stage moves, its balls take at most about this many pixels, and are enlarged to fit.
const MOVING_PIXELS = 900_000;
const SHADOW_PIXELS = 96;

// Painting never yields, so all pictures can share one set of buffers.
const scratch = { colors: new Uint32Array(0), depths: new Float32Array(0) };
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
function heapOf(layers, { centre, radius, floor }) {
  const key = [...layers.flatMap((layer) => [layer.xy, layer.radius]), ...centre, radius, floor];
  const known = heaps.get(layers.at(-1).xy);
  if (known?.key.length === key.length && known.key.every((part, at) => part === key[at])) return known;
  const count = layers.reduce((sum, layer) => sum + layer.xy.length / 3, 0);
  const [xyz, sizes] = [new Float32Array(3 * count), new Float32Array(count)];
  let next = 0;
  for (const layer of layers) {
    for (let at = 0; at < layer.xy.length / 3; at++, next++) {
      for (let axis = 0; axis < 3; axis++) xyz[3 * next + axis] = (layer.xy[3 * at + axis] - centre[axis]) / radius;
      sizes[next] = (layer.radius[at] ?? layer.radius) / radius;
    }
  }
  const level = floor == null ? null : (floor - centre[2]) / radius;
  const open = openness(xyz, sizes.reduce((sum, size) => sum + size) / count);
  const heap = { key, xyz, sizes, open, level, shadow: level == null ? null : floorShadow(xyz, sizes, level) };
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
      const level = 1 + shading * (0.3 + 0.8 * Math.min(lit, 0.9) - 1);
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

function rasterBall(width, height, x, y, radius, depth, red, green, blue, shading) {
  const { colors, depths } = scratch;
  const [outer, inner] = [(radius + 0.5) ** 2, Math.max(radius - 0.5, 0) ** 2];
  const relief = (0.18 + 0.24 * shading) / (radius + 0.5);
  const ambient = 1.06 - relief * (radius + 0.5) * 0.82;
  const lampX = LAMP[0] * relief, lampY = -LAMP[1] * relief, lampZ = LAMP[2] * relief;
  const lastRow = Math.min(Math.floor(y + radius + 0.5), height - 1);
  for (let row = Math.max(Math.ceil(y - radius - 0.5), 0); row <= lastRow; row++) {
    const down = row - y, room = outer - down * down, half = Math.sqrt(Math.max(room, 0));
    const last = Math.min(Math.floor(x + half), width - 1);
    for (let column = Math.max(Math.ceil(x - half), 0); column <= last; column++) {
      const pixel = row * width + column, across = column - x, left = room - across * across;
      const old = colors[pixel];
      // Nearer balls come first, so most pixels end here.
      if (old >>> 24 === 255 && depths[pixel] >= depth + half) continue;
      const rise = Math.sqrt(Math.max(left, 0));
      const front = depth + rise > depths[pixel], before = (old >>> 24) / 255;
      if (!front && before === 1) continue;
      const level = ambient + across * lampX + down * lampY + rise * lampZ;
      let r = Math.min(red * level, 255), g = Math.min(green * level, 255), b = Math.min(blue * level, 255);
      let cover = Math.min(Math.max(left, 0) / (outer - inner), 1);
      // Where two balls cut each other, the seam is softened like an outline.
      if (front && before === 1) cover *= Math.min(depth + rise - depths[pixel], 1);
      if (front) depths[pixel] = depth + rise;
      if (before && !(front && cover === 1)) {
        const total = cover + before - cover * before;
        const share = front ? cover / total : 1 - before / total;
        r = r * share + (old & 255) * (1 - share);
        g = g * share + ((old >> 8) & 255) * (1 - share);
        b = b * share + ((old >> 16) & 255) * (1 - share);
        cover = total;
      }
      colors[pixel] = ((cover * 255 + 0.5) << 24) | (b << 16) | (g << 8) | r;
    }
  }
}

function putPixels(name, pixels) {
  const canvas = (scratch[name] ??= h("canvas"));
  if (canvas.width < pixels.width) canvas.width = pixels.width;
  if (canvas.height < pixels.height) canvas.height = pixels.height;
  const context = canvas.getContext("2d", { willReadFrequently: true });
  // Enlarging reads one pixel past the edge.
  context.clearRect(0, 0, pixels.width + 1, pixels.height + 1);
  context.putImageData(pixels, 0, 0);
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
    const along = (first) => cover[first] + (u % 1) * (cover[first + 1] - cover[first]);
    // It fades out before the picture's edge would cut it off.
    const inset = Math.min(view.x(x) - left, left + width - view.x(x), view.y(y) - top, top + height - view.y(y));
    const fade = Math.min(Math.max(inset / (0.1 * height) - 0.05, 0), 1);
    pixels.data[4 * at + 3] = strength * fade * (2 - fade) * (along(node) + (v % 1) * (along(node + side) - along(node)));
  }
  context.drawImage(...putPixels("shadow", pixels), view.x(x0), view.y(y1), view.x(x1) - view.x(x0), view.y(y0) - view.y(y1));
}

// Returns hidden(x, y, near): whether a ball is in front of that place. It holds until the next call.
function paintBalls(context, view, layers) {
  const heap = heapOf(layers, view.camera);
  const { xy, near, gain } = project({ ...view.camera, centre: [0, 0, 0], radius: 1 }, heap.xyz);
  const opacity = Math.max(...layers.map((layer) => layer.opacity));
  const colors = ballColors(context, view, layers, illuminate(heap.open, view.camera), near, opacity);
  const radii = gain.map((factor, at) => Math.max(factor * heap.sizes[at] * view.scaleX, 0.5));
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  radii.forEach((radius, at) => {
    const [x, y] = [(xy[2 * at] = view.x(xy[2 * at])), (xy[2 * at + 1] = view.y(xy[2 * at + 1]))];
    [left, right] = [Math.min(left, x - radius - 1), Math.max(right, x + radius + 1)];
    [top, bottom] = [Math.min(top, y - radius - 1), Math.max(bottom, y + radius + 1)];
  });
  const [areaX, areaY, areaWidth, areaHeight] = view.area;
  const full = context.getTransform().a;
  [left, top] = [Math.max(left, areaX), Math.max(top, areaY)].map((edge) => Math.floor(edge * full) / full);
  [right, bottom] = [Math.min(right, areaX + areaWidth), Math.min(bottom, areaY + areaHeight)];
  if (!(right > left && bottom > top)) return () => false;
  const room = view.moving ? Math.sqrt(MOVING_PIXELS / ((right - left) * (bottom - top))) : full;
  const scale = Math.min(full, room);
  const [width, height] = [Math.ceil((right - left) * scale), Math.ceil((bottom - top) * scale)];
  if (scratch.colors.length < width * height) {
    Object.assign(scratch, { colors: new Uint32Array(width * height), depths: new Float32Array(width * height) });
  }
  scratch.colors.fill(0, 0, width * height);
  scratch.depths.fill(-Infinity, 0, width * height);
  const unit = view.scaleX * scale;
  for (const at of Uint32Array.from(near.keys()).sort((one, other) => near[other] - near[one])) {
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
  const pixels = new ImageData(new Uint8ClampedArray(scratch.colors.buffer, 0, 4 * width * height), width, height);
  context.drawImage(...putPixels("balls", pixels), left, top, width / scale, height / scale);
  context.restore();
  return (x, y, nearness) => {
    const [column, row] = [Math.floor((x - left) * scale), Math.floor((y - top) * scale)];
    return column >= 0 && column < width && row >= 0 && row < height && scratch.depths[row * width + column] > nearness * unit;
  };
}
