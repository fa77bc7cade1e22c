// Light on a heap of balls. Each is lit by the part of the sky that the others leave open to it,
// which shades faces, hollows and overhangs alike, with no need of a surface or its normals.

// Spread evenly over half the sky. Each also stands for its opposite.
const SKY_AXES = Array.from({ length: 16 }, (_, at) => {
  const [z, turn] = [(at + 0.5) / 16, 2.399963 * at];
  const [cos, sin, level] = [Math.cos(turn), Math.sin(turn), Math.sqrt(1 - z * z)];
  return [[level * cos, level * sin, z], [-sin, cos, 0], [-z * cos, -z * sin, level]];
});
const SKY_REACH = 1.2;
// The lamp moves with the camera: to its left, above it and before the scene.
const LAMP = [-0.5, 0.68, 0.536];

const clamp01 = (share) => (share < 0 ? 0 : share > 1 ? 1 : share);

// Seen along one axis on a grid of `side` nodes, how clear each ball is of those above and below it.
function openAlong(xyz, axis, side, { tops, bottoms, places, open }) {
  const [[alongX, alongY, alongZ], [acrossX, acrossY], [upX, upY, upZ]] = SKY_AXES[axis];
  const cell = (2 * SKY_REACH) / (side - 1), slack = 1.2 * cell, fade = 1 / (2.6 * cell);
  tops.fill(-Infinity);
  bottoms.fill(Infinity);
  for (let at = 0; at < xyz.length; at += 3) {
    const x = xyz[at], y = xyz[at + 1], z = xyz[at + 2];
    places[at] = clamp01(0.5 + (x * acrossX + y * acrossY) / (2 * SKY_REACH)) * (side - 1.01);
    places[at + 1] = clamp01(0.5 + (x * upX + y * upY + z * upZ) / (2 * SKY_REACH)) * (side - 1.01);
    const height = (places[at + 2] = x * alongX + y * alongY + z * alongZ);
    const first = (places[at + 1] | 0) * side + (places[at] | 0);
    for (let corner = 0; corner < 4; corner++) {
      const node = first + (corner & 1) + (corner >> 1) * side;
      if (height > tops[node]) tops[node] = height;
      if (height < bottoms[node]) bottoms[node] = height;
    }
  }
  for (let at = 0, to = 2 * axis; at < xyz.length; at += 3, to += 2 * SKY_AXES.length) {
    const column = places[at] | 0, row = places[at + 1] | 0, height = places[at + 2];
    const u = places[at] - column, v = places[at + 1] - row, a = row * side + column, b = a + side;
    const top = (1 - v) * (tops[a] + u * (tops[a + 1] - tops[a])) + v * (tops[b] + u * (tops[b + 1] - tops[b]));
    const bottom =
      (1 - v) * (bottoms[a] + u * (bottoms[a + 1] - bottoms[a])) + v * (bottoms[b] + u * (bottoms[b + 1] - bottoms[b]));
    open[to] = clamp01(1 - (top - height - slack) * fade);
    open[to + 1] = clamp01(1 - (height - bottom - slack) * fade);
  }
}

// How open each ball is in each direction, from 0 to 1. `xyz` and `size` are in the sphere's radii.
// Balls that have barely moved since the `last` result need only a few directions afresh.
function openness(xyz, size, last) {
  const side = Math.min(Math.max(Math.ceil((2 * SKY_REACH) / (1.1 * size)), 8), 128) + 1;
  const [tops, bottoms, places] = [side * side, side * side, xyz.length].map((length) => new Float32Array(length));
  const length = (2 * SKY_AXES.length * xyz.length) / 3;
  const renewing = last?.open.length === length;
  const [open, round] = renewing ? [last.open.slice(), last.round + 1] : [new Float32Array(length), 0];
  for (const axis of SKY_AXES.keys()) {
    if (!renewing || axis % 4 === round % 4) openAlong(xyz, axis, side, { tops, bottoms, places, open });
  }
  return { open, round };
}

// The light on each ball, from 0 when it is buried to about 1 when it faces the lamp.
function illuminate(open, camera) {
  const axes = cameraAxes(camera);
  const lamp = [0, 1, 2].map((at) => LAMP.reduce((sum, part, axis) => sum + part * axes[axis][at], 0));
  const facing = (way, to) => way[0] * to[0] + way[1] * to[1] + way[2] * to[2];
  // A broad lamp, and some light from the eye's side so that no face in sight is black.
  const glow = (way) => Math.max(facing(way, lamp), 0) ** 3 + 0.16 * Math.max(facing(way, axes[2]) + 0.3, 0);
  const sky = Float32Array.from(SKY_AXES.flatMap(([way]) => [glow(way), glow(way.map((part) => -part))]));
  const total = 0.8 * sky.reduce((sum, part) => sum + part);
  const light = new Float32Array(open.length / sky.length);
  for (let at = 0; at < light.length; at++) {
    let sum = 0;
    for (let way = 0; way < sky.length; way++) sum += sky[way] * open[sky.length * at + way];
    light[at] = sum / total;
  }
  return light;
}

function blurRows(values, side, reach) {
  const turned = new Float32Array(values.length);
  for (let row = 0; row < side; row++) {
    let sum = 0;
    for (let at = -reach; at < side; at++) {
      if (at + reach < side) sum += values[row * side + at + reach];
      if (at > reach) sum -= values[row * side + at - reach - 1];
      if (at >= 0) turned[at * side + row] = sum / (2 * reach + 1);
    }
  }
  return turned;
}

// The soft shadow straight below the balls: `side` by `side` shares, over `reach` radii each way.
function floorShadow(xyz, sizes, floor) {
  const [side, reach] = [72, 1.5];
  const cell = (2 * reach) / side;
  let cover = new Float32Array(side * side);
  for (let at = 0; at < sizes.length; at++) {
    const u = (xyz[3 * at] + reach) / cell - 0.5, v = (xyz[3 * at + 1] + reach) / cell - 0.5;
    if (!(u > 0 && v > 0 && u < side - 1 && v < side - 1)) continue;
    const area = (Math.PI * (sizes[at] / cell) ** 2) / (1 + 2 * Math.max(xyz[3 * at + 2] - floor, 0));
    for (let corner = 0; corner < 4; corner++) {
      const share = (1 - Math.abs((u | 0) + (corner & 1) - u)) * (1 - Math.abs((v | 0) + (corner >> 1) - v));
      cover[((v | 0) + (corner >> 1)) * side + (u | 0) + (corner & 1)] += share * area;
    }
  }
  for (let pass = 0; pass < 2; pass++) cover = blurRows(cover, side, 1);
  cover = cover.map((depth) => 1 - Math.exp(-1.2 * depth));
  for (let pass = 0; pass < 4; pass++) cover = blurRows(cover, side, 1);
  return { cover, side, reach };
}
