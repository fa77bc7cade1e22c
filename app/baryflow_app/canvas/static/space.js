// Three dimensions (see space.py): a camera's projection, and the layers that it flattens.

// The camera's axes in data space: to the right, up, and towards the eye.
function cameraAxes({ yaw, pitch }) {
  const [turn, tilt] = [yaw, pitch].map((degrees) => (degrees * Math.PI) / 180);
  const [cos, sin, level, rise] = [Math.cos(turn), Math.sin(turn), Math.cos(tilt), Math.sin(tilt)];
  return [[cos, sin, 0], [-sin * rise, cos * rise, level], [sin * level, -cos * level, rise]];
}

// For each point: where it appears, how near it is in the sphere's radii, and how much that enlarges it.
function project(camera, xyz) {
  const { centre, radius, distance } = camera;
  const [right, up, out] = cameraAxes(camera);
  const count = xyz.length / 3;
  const [xy, near, gain] = [new Float64Array(2 * count), new Float32Array(count), new Float32Array(count)];
  for (let at = 0; at < count; at++) {
    const x = (xyz[3 * at] - centre[0]) / radius;
    const y = (xyz[3 * at + 1] - centre[1]) / radius;
    const z = (xyz[3 * at + 2] - centre[2]) / radius;
    near[at] = x * out[0] + y * out[1] + z * out[2];
    // What has strayed behind the eye must not come back upside down.
    gain[at] = distance / Math.max(distance - near[at], 0.2 * distance);
    xy[2 * at] = gain[at] * (x * right[0] + y * right[1]);
    xy[2 * at + 1] = gain[at] * (x * up[0] + y * up[1] + z * up[2]);
  }
  return { xy, near, gain };
}

// The stretches of polylines that no ball hides, as flat ones.
function visibleStretches(view, { xy: xyz, lengths }, hidden) {
  const { xy, near } = project(view.camera, xyz);
  const seen = { xy: [], lengths: [] };
  let first = 0;
  for (const length of lengths) {
    let open = false;
    for (let at = first; at < first + length - 1; at++) {
      const [x, y, across, up] = [xy[2 * at], xy[2 * at + 1], xy[2 * at + 2] - xy[2 * at], xy[2 * at + 3] - xy[2 * at + 1]];
      const steps = Math.min(Math.ceil((Math.hypot(across, up) * view.scaleX) / 3), 1000) || 1;
      for (let step = 0; step <= steps; step++) {
        const share = step / steps;
        const place = [x + share * across, y + share * up];
        if (hidden(view.x(place[0]), view.y(place[1]), near[at] + share * (near[at + 1] - near[at]))) {
          open = false;
          continue;
        }
        if (!open) seen.lengths.push(0);
        // A straight stretch needs only its two ends.
        if (open && step > 1 && seen.lengths.at(-1) > 1) seen.xy.splice(-2, 2, ...place);
        else seen.xy.push(...place), seen.lengths[seen.lengths.length - 1]++;
        open = true;
      }
    }
    first += length;
  }
  return seen;
}

// Under the balls go trails, filled outlines and deeper flat layers. The rest go over, lines only where they are in front.
function paintSpace(context, view, layers) {
  const balls = layers.filter((layer) => layer.kind === "balls" && layer.xy.length && layer.radius && layer.opacity > 0);
  const under = (layer) => layer.kind === "trails" || layer.fill || (layer.dimension !== 3 && layer.depth < balls[0]?.depth);
  const others = layers.filter((layer) => layer.kind !== "balls");
  const flat = (xyz) => project(view.camera, xyz).xy;
  const paintFlat = (layer, hidden) => {
    if (layer.dimension !== 3) paintLayer(context, view, layer);
    else if (layer.kind === "trails") paintLayer(context, view, { ...layer, stops: layer.stops.map(flat) });
    else if (layer.kind === "lines" && hidden) paintLayer(context, view, { ...layer, ...visibleStretches(view, layer, hidden) });
    else paintLayer(context, view, { ...layer, xy: flat(layer.xy) });
  };
  for (const layer of others.filter(under)) paintFlat(layer);
  const hidden = balls.length ? paintBalls(context, view, balls) : null;
  for (const layer of others) if (!under(layer)) paintFlat(layer, hidden);
}
