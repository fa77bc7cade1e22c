// Round spaces (see flow/round.py): moves along arcs about the origin, and the globe.

const ARC_PIECES = 12;
const FAR_SIDE_OPACITY = 0.14;

// The places a share of the way from each of `starts` to each of `ends`, which are unit vectors.
function alongArcs(starts, ends, dimension, share) {
  const places = new Float64Array(ends.length);
  for (let at = 0; at < ends.length; at += dimension) {
    const [start, end] = [starts, ends].map((all) => Array.from(all.slice(at, at + dimension)));
    const cosine = start.reduce((sum, value, axis) => sum + value * end[axis], 0);
    let across = end.map((value, axis) => value - cosine * start[axis]);
    const angle = Math.atan2(Math.hypot(...across), cosine);
    // To the opposite point, any way will do.
    if (Math.PI - angle < 1e-6) across = Math.abs(start[2] ?? 0) > 0.9 ? [start[2], 0, -start[0]] : [-start[1], start[0], 0];
    const [along, aside] = [Math.cos(share * angle), Math.sin(share * angle) / (Math.hypot(...across) || 1)];
    start.forEach((value, axis) => (places[at + axis] = along * value + aside * across[axis]));
  }
  return places;
}

// One polyline for each place, through its position in each of `stops`.
function pathsThrough(stops, dimension) {
  const count = stops[0].length / dimension;
  const xy = new Float64Array(stops.length * stops[0].length);
  stops.forEach((stop, step) =>
    stop.forEach((value, at) => (xy[(Math.floor(at / dimension) * stops.length + step) * dimension + (at % dimension)] = value))
  );
  return { xy, lengths: Array(count).fill(stops.length) };
}

// The layers that draw a curved layer's trails or segments as arcs.
// deno-lint-ignore no-unused-vars
function bent(layer) {
  const { kind, dimension, xy } = layer;
  const lines = (stops) => ({ width: 1, ...layer, kind: "lines", fill: 0, ...pathsThrough(stops, dimension) });
  const between = (starts, ends, pieces) =>
    Array.from({ length: pieces }, (_, piece) => alongArcs(starts, ends, dimension, (piece + 1) / pieces));
  if (kind === "trails") {
    // Only the first moves are long enough to be seen to bend.
    const [first, ...later] = layer.stops;
    const pieces = (step) => (step < 3 ? ARC_PIECES / 2 : 1);
    return [lines([first, ...later.flatMap((stop, step) => between(layer.stops[step], stop, pieces(step)))])];
  }
  if (kind !== "segments") return [layer];
  const [starts, ends] = [0, 1].map((end) => xy.filter((_, at) => Math.floor(at / dimension) % 2 === end));
  const stops = [starts, ...between(starts, ends, ARC_PIECES)];
  if (!layer.arrows) return [lines(stops)];
  const neck = (3 * ARC_PIECES) / 4;
  return [lines(stops.slice(0, neck + 1)), { ...layer, xy: pathsThrough([stops[neck], ends], dimension).xy }];
}

// The part of a layer in space that lies on the near side of the globe, or on the far side, as a flat layer.
function sideOf(camera, layer, wanted) {
  const { xy, near } = project(camera, layer.xy);
  const shows = (at) => near[at] >= (layer.kind === "labels" ? 0.3 : 0) === wanted;
  const opacity = layer.opacity * (wanted ? 1 : FAR_SIDE_OPACITY);
  if (layer.kind === "lines") {
    const part = { ...layer, opacity, xy: [], lengths: [] };
    let at = 0;
    for (const length of layer.lengths) {
      for (let vertex = 0; vertex < length; vertex++, at++) {
        if (!shows(at)) continue;
        if (!vertex || !shows(at - 1)) part.lengths.push(0);
        part.xy.push(xy[2 * at], xy[2 * at + 1]);
        part.lengths[part.lengths.length - 1]++;
      }
    }
    return part;
  }
  // A segment goes with its end.
  const kept = (_, at) => shows(layer.kind === "segments" ? at | 1 : at);
  const pick = (values) => values?.filter?.(kept) ?? values;
  const [radius, shades, texts] = [layer.radius, layer.shades, layer.texts].map(pick);
  return { ...layer, opacity, radius, shades, texts, xy: xy.filter((_, at) => kept(_, at >> 1)) };
}

// The globe is a little transparent, so that nothing on its far side is missed.
// deno-lint-ignore no-unused-vars
function paintGlobe(context, view, layers) {
  const [x, y, radius] = [view.x(0), view.y(0), view.scaleX];
  const light = context.createRadialGradient(x - radius / 3, y - radius / 3, radius / 4, x, y, radius);
  light.addColorStop(0, view.color("surface"));
  light.addColorStop(1, view.color("grid"));
  context.save();
  context.beginPath();
  context.rect(...view.area);
  context.clip();
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(context, { fillStyle: light, strokeStyle: view.color("faint"), lineWidth: 1 });
  context.fill();
  context.stroke();
  context.restore();
  for (const layer of layers) {
    if (layer.dimension === 3 && layer.kind !== "labels") paintLayer(context, view, sideOf(view.camera, layer, false));
  }
  for (const layer of layers) paintLayer(context, view, layer.dimension === 3 ? sideOf(view.camera, layer, true) : layer);
}
