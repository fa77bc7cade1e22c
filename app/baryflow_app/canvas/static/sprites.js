// A sprite is a layer on its way from what was shown before: it glides, or else it fades.

const TRAIL_LENGTH = 24;

function positionsAt({ layer, from, start, duration }, now) {
  const share = (now - start) / duration;
  if (!from || !(share < 1)) return layer.xy;
  return layer.xy.map((end, at) => from[at] + (end - from[at]) * Math.max(share, 0));
}

// When the number of particles changes, each new one sets out from the nearest old one.
function nearestOrigins(old, xy) {
  const origins = new Float64Array(xy.length);
  for (let at = 0; at < xy.length; at += 2) {
    let least = Infinity;
    for (let other = 0; other < old.length; other += 2) {
      const distance = (old[other] - xy[at]) ** 2 + (old[other + 1] - xy[at + 1]) ** 2;
      if (distance < least) [least, origins[at], origins[at + 1]] = [distance, old[other], old[other + 1]];
    }
  }
  return origins;
}

function nextSprite(old, layer, now, duration) {
  const sprite = { layer, start: now, duration, past: new Map(old?.past) };
  const same = old?.layer.kind === layer.kind;
  if (duration && same && ["points", "segments", "labels"].includes(layer.kind)) {
    const shown = positionsAt(old, now);
    if (shown.length === layer.xy.length) sprite.from = shown;
    else if (layer.kind === "points" && shown.length && shown.length * layer.xy.length < 2e7) {
      sprite.from = nearestOrigins(shown, layer.xy);
    }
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
  return { kind: "trails", stops, color: layer.color, opacity: xy.length > 1200 ? 0.2 : 0.38 };
}

function paintSprite(context, view, sprite, now) {
  const { layer, start, duration } = sprite;
  const share = duration ? Math.min(Math.max((now - start) / duration, 0), 1) : 1;
  const xy = layer.xy && positionsAt(sprite, now);
  if (layer.trail?.visible) paintLayer(context, view, trailsOf(sprite, xy));
  if (sprite.faded && share < 1) {
    // Were both of two photos half transparent, the background would flash through.
    const covered = layer.file && sprite.faded.file && String(layer.bounds) === String(sprite.faded.bounds);
    paintLayer(context, view, sprite.faded, covered ? 1 : 1 - share);
  }
  paintLayer(context, view, xy ? { ...layer, xy } : layer, sprite.fading ? share : 1);
}
