// A sprite is a layer on its way from what was shown before: it glides, or else it fades.

const TRAIL_LENGTH = 24;

const shareAt = ({ start, duration }, now) => (duration ? Math.min(Math.max((now - start) / duration, 0), 1) : 1);

// A sprite's layer, with the fields that glide as they are now.
function layerAt(sprite, now) {
  const [{ layer, from }, share] = [sprite, shareAt(sprite, now)];
  if (!from || share === 1) return layer;
  const between = (start, end) => start + (end - start) * share;
  const fields = Object.entries(from).map(([name, starts]) => {
    const ends = layer[name];
    if (layer.curved && name === "xy") return [name, alongArcs(starts, ends, layer.dimension, share)];
    return [name, ends.map ? ends.map((end, at) => between(starts[at], end)) : between(starts, ends)];
  });
  return { ...layer, ...Object.fromEntries(fields), gliding: true };
}

// When the number of particles changes, each new one sets out from the nearest old one.
function nearestOrigins(old, xy, dimension) {
  const origins = new Float64Array(xy.length);
  for (let at = 0; at < xy.length; at += dimension) {
    let [least, nearest] = [Infinity, 0];
    for (let other = 0; other < old.length; other += dimension) {
      let distance = 0;
      for (let axis = 0; axis < dimension; axis++) distance += (old[other + axis] - xy[at + axis]) ** 2;
      if (distance < least) [least, nearest] = [distance, other];
    }
    origins.set(old.subarray(nearest, nearest + dimension), at);
  }
  return origins;
}

// The fields from which `layer` can glide out of `shown`, if any.
function glideFrom(shown, layer) {
  const { kind, xy, dimension } = layer;
  const from = {};
  if (shown.xy.length === xy.length) from.xy = shown.xy;
  else if (["points", "balls"].includes(kind) && shown.xy.length && shown.xy.length * xy.length < 5e6 * dimension ** 2) {
    from.xy = nearestOrigins(shown.xy, xy, dimension);
  } else return null;
  for (const name of ["points", "balls"].includes(kind) ? ["radius", "rgb"] : []) {
    if (layer[name] != null && shown[name] != null && layer[name].length === shown[name].length) from[name] = shown[name];
  }
  return from;
}

function nextSprite(old, layer, now, duration) {
  const sprite = { layer, start: now, duration, past: new Map(old?.past) };
  const same = old?.layer.kind === layer.kind && old.layer.dimension === layer.dimension;
  if (duration && same && ["points", "balls", "segments", "labels"].includes(layer.kind)) {
    sprite.from = glideFrom(layerAt(old, now), layer);
  }
  if (duration && !sprite.from) Object.assign(sprite, { fading: true, faded: old?.layer });
  if (layer.trail) {
    const { index, reached } = layer.trail;
    for (const [key, xy] of sprite.past) {
      if (key > reached || xy.length !== layer.xy.length) sprite.past.delete(key);
    }
    sprite.past.set(index, layer.xy);
    // The early, long moves make the trail: past the limit, thin the middle.
    const keys = [...sprite.past.keys()];
    if (keys.length > TRAIL_LENGTH) sprite.past.delete(keys[TRAIL_LENGTH / 2]);
  }
  return sprite;
}

// Replace the named groups of sprites, and return all there are, the deepest first.
function advanceSprites(groups, named, now, duration) {
  for (const [name, layers] of Object.entries(named)) {
    const old = groups.get(name) ?? [];
    groups.set(name, layers.map((layer, at) => nextSprite(old[at], layer, now, duration)));
  }
  return [...groups.values()].flat().sort((a, b) => a.layer.depth - b.layer.depth);
}

function trailsOf({ layer, past }, xy) {
  const keys = [...past.keys()].filter((key) => key < layer.trail.index).sort((a, b) => a - b);
  const stops = [...keys.map((key) => past.get(key)), xy];
  const { color, dimension } = layer;
  return { kind: "trails", stops, color, dimension, opacity: xy.length > 600 * dimension ? 0.2 : 0.38 };
}

// The layers that show a sprite now: its trails, what it replaces, and itself.
function spriteLayers(sprite, now) {
  const [layer, share, { faded }] = [layerAt(sprite, now), shareAt(sprite, now), sprite];
  const dimmed = (one, factor) => (factor < 1 ? { ...one, opacity: one.opacity * factor } : one);
  const layers = layer.trail?.visible ? [trailsOf(sprite, layer.xy)] : [];
  if (faded && share < 1) {
    // Were both of two photos half transparent, the background would flash through.
    const covered = layer.file && faded.file && String(layer.bounds) === String(faded.bounds);
    layers.push(dimmed(faded, covered ? 1 : 1 - share));
  }
  layers.push(dimmed(layer, sprite.fading ? share : 1));
  return layer.curved ? layers.flatMap(bent) : layers;
}

function paintSprites(context, view, sprites, now) {
  paintLayers(context, view, sprites.flatMap((sprite) => spriteLayers(sprite, now)));
}
