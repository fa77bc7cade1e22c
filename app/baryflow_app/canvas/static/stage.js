// The stage: named layers on a canvas, moved smoothly from one iterate to the next.

// Ask for the next iterate this long before the move ends, so that it arrives in time.
const LEAD_MILLISECONDS = 30;

// Mark the point of a readout that is nearest to the pointer along x, and spell it out in `note`.
function showReadout(context, view, note, { xy, readings, name, color }, [pointerX], axes) {
  let nearest = 0;
  const away = (at) => Math.abs(view.x(xy[2 * at]) - pointerX);
  for (let at = 1; at < readings.length; at++) if (away(at) < away(nearest)) nearest = at;
  const point = xy.slice(2 * nearest, 2 * nearest + 2);
  paintLayer(context, view, { kind: "points", xy: point, radius: 4.5, color, outline: true, opacity: 1 });
  const text = `${name} ${axes?.log_x ? Math.round(10 ** point[0] - 1) : point[0]} · ${tickText(Number(readings[nearest].toPrecision(6)))}`;
  // Screen readers announce every assignment.
  if (note.textContent !== text) note.textContent = text;
  const [left, top, width, height] = view.area;
  const within = (at, low, high) => Math.max(Math.min(at, high), low);
  const [x, y] = [view.x(point[0]) - note.offsetWidth / 2, within(view.y(point[1]), top, top + height)];
  note.style.left = `${within(x, 0, left + width - note.offsetWidth)}px`;
  note.style.top = `${y > note.offsetHeight + 10 ? y - note.offsetHeight - 10 : y + 10}px`;
}

kinds.stage = (context, first) => {
  const { el, send } = context;
  // What lies still under the moving layers is painted once, on a canvas of its own.
  const backdrop = h("canvas", { "aria-hidden": "true" });
  const canvas = h("canvas", { role: "img", "aria-label": first.label });
  const note = h("span", { class: "stage-note readout", "aria-live": "polite", hidden: true });
  el.append(backdrop, canvas, note);
  const groups = new Map();
  let [sprites, outdated] = [[], true];
  // Until the first message brings bounds there is no view, and the pointer has no coordinates.
  let [props, bounds, view, still, receipt, request] = [first, null, null, null, null, 0];
  // A window that changes within one scene glides like the layers in it.
  let slide = null;
  const boundsAt = (now) => (slide ? bounds.map((end, at) => end + (slide.from[at] - end) * (1 - shareAt(slide, now))) : bounds);

  const moving = (sprite, now) => now < sprite.start + sprite.duration;
  const readout = () => sprites.find(({ layer }) => layer.readings?.length)?.layer;
  // Worked out afresh after a change, since several gestures may arrive between two paints.
  const currentView = () => {
    if (outdated && bounds && el.clientWidth && el.clientHeight) {
      view = stageView(appearanceOf(el), zoom.bounds() ?? boundsAt(performance.now()), [0, 0, el.clientWidth, el.clientHeight], props);
      outdated = false;
    }
    return view;
  };
  const paint = () => {
    request = 0;
    const now = performance.now();
    const [width, height] = [el.clientWidth, el.clientHeight];
    if (!bounds || !width || !height) return;
    if (slide) [slide, still, outdated] = [moving(slide, now) ? slide : null, null, true];
    const spinning = orbit.advance(now);
    const busy = spinning || pointer.busy(now) || sprites.some((sprite) => moving(sprite, now));
    currentView().camera = orbit.camera();
    backdrop.hidden = Boolean(view.camera);
    // In space, any layer may hide any other.
    const firstMoving = view.camera ? 0 : sprites.findIndex((sprite) => sprite.duration);
    const resting = firstMoving < 0 ? sprites : sprites.slice(0, firstMoving);
    if (still?.length !== resting.length || resting.some((sprite, at) => sprite !== still[at])) {
      still = resting;
      const back = prepareCanvas(backdrop, width, height);
      if (props.axes && sprites.length && !view.camera) paintAxes(back, view, props.axes);
      paintSprites(back, view, still, now);
    }
    const front = prepareCanvas(canvas, width, height, view.camera && !props.sharp ? detail(now, busy) : undefined);
    paintSprites(front, view, sprites.slice(still.length), now);
    pointer.paint(front, view);
    note.hidden = !(pointer.place() && readout());
    if (!note.hidden) showReadout(front, view, note, readout(), pointer.place(), props.axes);
    canvas.dispatchEvent(new Event("baryflow-paint", { bubbles: true, composed: true }));
    if (receipt && now >= receipt.due) {
      send({ drawn: receipt.serial });
      receipt = null;
    }
    if (spinning || slide || sprites.some((sprite) => moving(sprite, now))) schedule();
    else if (receipt) setTimeout(schedule, receipt.due - now);
  };
  // Frames are requested only while the tab is visible, so a hidden tab stops its flow.
  const schedule = () => (request ||= requestAnimationFrame(paint));
  const repaint = () => {
    [still, outdated] = [null, true];
    schedule();
  };
  const stage = { view: currentView, bounds: () => bounds, mode: () => props.pointer, zoomable: () => props.zoom };
  const orbit = trackOrbit(context, canvas, { repaint: () => (zoom.offerReset(), explainKeys(), schedule()) });
  const detail = trackDetail(schedule);
  const zoom = trackZoom(el, canvas, { ...stage, repaint }, orbit);
  const pointer = trackPointer(canvas, { ...stage, schedule }, zoom, orbit, send);
  const explainKeys = () => {
    if (props.pointer || props.zoom || orbit.camera()) canvas.tabIndex = 0;
    else canvas.removeAttribute("tabindex");
    const keys = orbit.camera()
      ? ["Drag or press the arrow keys to orbit.", props.pointer && "Enter calls up a cross, and presses."]
      : [props.pointer && "Arrow keys move a cross; Enter presses and lets go."];
    keys.push(props.zoom && "Plus and minus zoom, Shift with an arrow pans, and 0 resets.");
    canvas.setAttribute("aria-description", [props.help, ...keys].filter(Boolean).join(" "));
  };
  for (const name of ["pointermove", "pointerleave"]) canvas.addEventListener(name, () => readout() && schedule());
  watchAppearance(context, el, repaint);
  context.onRemove(() => (receipt = null));

  const show = (message) => {
    const now = performance.now();
    const duration = 1000 * message.seconds;
    sprites = advanceSprites(groups, message.layers, now, duration);
    if (message.serial != null) {
      receipt = { serial: message.serial, due: now + duration + 1000 * message.hold - LEAD_MILLISECONDS };
    }
    if (String(message.bounds) !== String(bounds)) {
      slide = bounds && duration && !message.unzoom ? { from: boundsAt(now), start: now, duration } : null;
      [bounds, still, outdated] = [message.bounds, null, true];
    }
    if (message.unzoom) zoom.reset();
    if (!message.camera !== !orbit.camera()) still = null;
    orbit.hear(message);
    schedule();
  };
  // A photo takes a moment to unpack, and no later message may overtake it.
  let shown = Promise.resolve();
  context.receive = (message) => {
    shown = Promise.all([shown, unpackAll(Object.values(message.layers))]).then(() => show(message), reportError);
  };
  // What is on screen, for tests and benchmarks.
  canvas.shown = (name) =>
    (groups.get(name) ?? []).map((sprite) => ({
      xy: sprite.layer.xy && Array.from(layerAt(sprite, performance.now()).xy),
      moving: moving(sprite, performance.now()),
    }));
  canvas.camera = orbit.camera;
  canvas.locate = (...place) => {
    if (!currentView()) return null;
    const [x, y] = place.length === 3 ? project(orbit.camera(), place).xy : place;
    return [currentView().x(x), currentView().y(y)];
  };
  return (next) => {
    // A window means nothing on other axes.
    if (!next.zoom || JSON.stringify(next.axes) !== JSON.stringify(props.axes)) zoom.reset();
    props = next;
    el.style.height = props.height ? `${props.height / 14}em` : "";
    el.classList.toggle("fixed", Boolean(props.height));
    canvas.dataset.pointer = props.pointer ?? "";
    explainKeys();
    repaint();
  };
};
