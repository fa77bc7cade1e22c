// Light on a heap of balls. Each is lit by the part of the sky that the others leave open to it,
// which shades faces, hollows and overhangs alike, with no need of a surface or its normals.

// Spread evenly over half the sky. Each also stands for its opposite.
const SKY_AXES = Array.from({ length: 16 }, (_, at) => {
  const [z, turn] = [(at + 0.5) / 16, 2.399963 * at];
  const [cos, sin, level] = [Math.cos(turn), Math.sin(turn), Math.sqrt(1 - z * z)];
  return [[level * cos, level * sin, z], [-sin, cos, 0], [-z * cos, -z * sin, level]];
});
// The lamp moves with the camera: to its left, above it and before the scene.
const LAMP = [-0.5, 0.68, 0.536];

// How open each ball is in each direction, from 0 to 1. `xyz` and `size` are in the sphere's radii.
function openness(xyz, size) {
  const count = xyz.length / 3;
  const side = Math.min(Math.max(Math.ceil(2.4 / (1.1 * size)), 8), 128);
  const [cell, open] = [2.4 / side, new Float32Array(2 * SKY_AXES.length * count)];
  const [tops, bottoms] = [0, 1].map(() => new Float32Array((side + 1) ** 2));
  const [us, vs, heights] = [0, 1, 2].map(() => new Float32Array(count));
  const [slack, fade] = [1.2 * cell, 1 / (2.6 * cell)];
  SKY_AXES.forEach(([along, across, up], axis) => {
    tops.fill(-9);
    bottoms.fill(9);
    for (let at = 0; at < count; at++) {
      const x = xyz[3 * at], y = xyz[3 * at + 1], z = xyz[3 * at + 2];
      us[at] = Math.min(Math.max((x * across[0] + y * across[1] + 1.2) / cell, 0), side - 0.01);
      vs[at] = Math.min(Math.max((x * up[0] + y * up[1] + z * up[2] + 1.2) / cell, 0), side - 0.01);
      const height = (heights[at] = x * along[0] + y * along[1] + z * along[2]);
      const first = (vs[at] | 0) * (side + 1) + (us[at] | 0);
      for (let corner = 0; corner < 4; corner++) {
        const node = first + (corner & 1) + (corner >> 1) * (side + 1);
        if (height > tops[node]) tops[node] = height;
        if (height < bottoms[node]) bottoms[node] = height;
      }
    }
    for (let at = 0; at < count; at++) {
      const u = us[at] % 1, v = vs[at] % 1, first = (vs[at] | 0) * (side + 1) + (us[at] | 0);
      let above = 0, below = 0;
      for (let corner = 0; corner < 4; corner++) {
        const node = first + (corner & 1) + (corner >> 1) * (side + 1);
        const share = (corner & 1 ? u : 1 - u) * (corner >> 1 ? v : 1 - v);
        above += share * Math.min(Math.max(1 - (tops[node] - heights[at] - slack) * fade, 0), 1);
        below += share * Math.min(Math.max(1 - (heights[at] - bottoms[node] - slack) * fade, 0), 1);
      }
      open[2 * (SKY_AXES.length * at + axis)] = above;
      open[2 * (SKY_AXES.length * at + axis) + 1] = below;
    }
  });
  return open;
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
    const [u, v] = [(xyz[3 * at] + reach) / cell - 0.5, (xyz[3 * at + 1] + reach) / cell - 0.5];
    if (!(u > 0 && v > 0 && u < side - 1 && v < side - 1)) continue;
    const area = (Math.PI * (sizes[at] / cell) ** 2) / (1 + 2 * Math.max(xyz[3 * at + 2] - floor, 0));
    for (let corner = 0; corner < 4; corner++) {
      const share = (corner & 1 ? u % 1 : 1 - (u % 1)) * (corner >> 1 ? v % 1 : 1 - (v % 1));
      cover[((v | 0) + (corner >> 1)) * side + (u | 0) + (corner & 1)] += share * area;
    }
  }
  for (let pass = 0; pass < 2; pass++) cover = blurRows(cover, side, 1);
  cover = cover.map((depth) => 1 - Math.exp(-1.2 * depth));
  for (let pass = 0; pass < 4; pass++) cover = blurRows(cover, side, 1);
  return { cover, side, reach };
}
