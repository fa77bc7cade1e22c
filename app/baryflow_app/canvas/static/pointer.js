// Mouse, fingers and keyboard on a stage. They work the page's tool (its mode), or else the zoom
// and the orbit.

// A press that strays less than this is a click.
const CLICK_PIXELS = 6;
// The fingers of a pinch land a little apart in time, and the first must not act on its own.
const SECOND_FINGER_MILLISECONDS = 120;
// A drag that has not moved for this long is at rest.
const HOLDING_MILLISECONDS = 150;

// Reports presses to the server in data coordinates, and echoes ink.
function pointerTool(stage, send) {
  let [path, ink] = [null, null];
  const toData = ([x, y]) => [stage.view().dataX(x), stage.view().dataY(y)];
  const report = (kind, [x, y], points = [[x, y]]) =>
    send({ pointer: kind, x, y, path: points, pixel: 1 / stage.view().scaleX });
  const reportMove = throttle((point) => report("move", point), 25);
  const release = () => {
    if (!path) return;
    const stroke = path;
    path = null;
    reportMove.drop();
    report("up", stroke.at(-1), stroke);
    setTimeout(() => ink === stroke && ((ink = null), stage.schedule()), 300);
  };
  return {
    pressed: () => Boolean(path),
    ink: () => ink,
    press(place) {
      if (!stage.mode()) return;
      if (stage.mode() === "click") return report("click", toData(place));
      path = [toData(place)];
      if (stage.mode() === "draw") ink = path;
      report("down", path[0]);
    },
    move(place) {
      if (!path) return;
      if (path.length < 5000) path.push(toData(place));
      if (stage.mode() === "drag") reportMove(toData(place));
    },
    release,
    // A stroke is dropped. A drag has had its effect already, so it ends where it is.
    abandon: () => (stage.mode() === "draw" ? (path = ink = null) : release()),
  };
}

// `stage` gives view(), mode(), zoomable() and schedule().
function trackPointer(canvas, stage, zoom, orbit, send) {
  const tool = pointerTool(stage, send);
  const down = new Map();
  // `gesture` is "tool", "pan", "orbit", or one that is yet to be decided: "click" or "finger".
  let [gesture, start, timer, cross, hover, movedAt] = [null, null, 0, null, null, 0];
  const placeOf = (event) => [event.offsetX, event.offsetY];
  const apart = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);
  const begin = (next) => {
    clearTimeout(timer);
    gesture = next;
    canvas.toggleAttribute("data-panning", next === "pan" || next === "orbit");
    if (next === "tool") tool.press(start);
    stage.schedule();
  };

  canvas.onpointerdown = (event) => {
    // A release is never heard if the canvas was moved in the page meanwhile.
    if (event.isPrimary) down.clear();
    const panning = stage.zoomable() && (event.button === 1 || event.shiftKey || down.size > 0);
    if (!stage.view() || event.button > 1 || (!panning && (event.button || down.size))) return;
    if (event.button) event.preventDefault();
    canvas.setPointerCapture(event.pointerId);
    down.set(event.pointerId, (start = hover = placeOf(event)));
    cross = null;
    tool.abandon();
    orbit.hold();
    if (panning) begin("pan");
    else if (!["drag", "draw"].includes(stage.mode())) begin("click");
    else if (event.pointerType !== "touch") begin("tool");
    else {
      begin("finger");
      timer = setTimeout(begin, SECOND_FINGER_MILLISECONDS, "tool");
    }
  };
  canvas.onpointermove = (event) => {
    const [before, place] = [down.get(event.pointerId), placeOf(event)];
    hover = place;
    if (!before) return;
    if (apart(start, place) > CLICK_PIXELS) {
      // Until the stage is zoomed, a lone finger is left to scroll the page.
      const scrolling = event.pointerType === "touch" && !zoom.bounds();
      if (gesture === "finger") begin("tool");
      else if (gesture === "click" && orbit.camera()) begin("orbit");
      else if (gesture === "click") begin(scrolling || !stage.zoomable() ? null : "pan");
    }
    if (gesture === "click") return;
    down.set(event.pointerId, place);
    movedAt = performance.now();
    if (gesture === "tool") tool.move(place);
    else if (gesture === "orbit") orbit.drag(before, place);
    else if (gesture === "pan") {
      // While one finger moves, the other holds its point still.
      const other = [...down].find(([id]) => id !== event.pointerId)?.[1];
      const between = (one) => (other ? one.map((at, axis) => (at + other[axis]) / 2) : one);
      const factor = other ? Math.max(apart(place, other), 1) / Math.max(apart(before, other), 1) : 1;
      zoom.move(between(before), between(place), factor);
    }
    stage.schedule();
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => {
    if (!down.delete(event.pointerId) || down.size) return;
    if (event.type === "pointercancel") hover = null;
    else if (gesture === "click" || gesture === "finger") tool.press(start);
    tool.release();
    begin(null);
  };
  // A finger cannot hover, so what it tapped stays until the focus leaves.
  canvas.onpointerleave = (event) => event.pointerType === "touch" || (hover = null);
  canvas.onblur = () => (tool.release(), (cross = hover = null), stage.schedule());

  // Arrows move a cross, and Enter presses and lets go.
  const size = () => [canvas.clientWidth, canvas.clientHeight];
  canvas.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    if (way && orbit.camera() && !cross && !event.shiftKey) orbit.step(way);
    else if (event.key === "Escape" && cross && orbit.camera()) cross = null;
    else if (!zoom.key(event, way, cross)) {
      // After a click the arrows stay with playback, until Enter calls up the cross.
      if (event.key !== "Enter" ? !(way && cross) : !stage.mode()) return;
      if (!cross) cross = size().map((extent) => extent / 2);
      else if (way) {
        const goal = cross.map((at, axis) => at + (event.shiftKey ? 3 : 12) * way[axis]);
        cross = goal.map((at, axis) => Math.min(Math.max(at, 0), size()[axis]));
        if (zoom.bounds() && apart(goal, cross)) zoom.pan(goal.map((at, axis) => at - cross[axis]));
        tool.move(cross);
      } else if (tool.pressed()) tool.release();
      else tool.press(cross);
    }
    event.preventDefault();
    // A notebook has uses of its own for these keys.
    event.stopPropagation();
    stage.schedule();
  };
  canvas.onkeyup = (event) => {
    if (event.key === "Tab" && stage.mode() && !orbit.camera()) cross ??= size().map((extent) => extent / 2);
    stage.schedule();
  };

  return {
    busy: (now) => (gesture === "pan" || gesture === "orbit") && now - movedAt < HOLDING_MILLISECONDS,
    place: () => (gesture === "pan" ? null : (cross ?? hover)),
    paint(context, view) {
      const stroke = (points, width) => {
        Object.assign(context, { strokeStyle: view.color("ink"), lineWidth: width });
        context.beginPath();
        for (const point of [points[0], ...points]) context.lineTo(...point);
        context.stroke();
      };
      if (tool.ink()) stroke(tool.ink().map(([x, y]) => [view.x(x), view.y(y)]), 12 * view.marks);
      if (!cross) return;
      const [x, y] = cross;
      stroke([[x - 9, y], [x + 9, y]], 2);
      stroke([[x, y - 9], [x, y + 9]], 2);
    },
  };
}
