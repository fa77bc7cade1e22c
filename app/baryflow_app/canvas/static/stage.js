// The stage: named layers on a canvas, moved smoothly from one iterate to the next.

// Ask for the next iterate this long before the move ends, so that it arrives in time.
const LEAD_MILLISECONDS = 30;

kinds.stage = (context, first) => {
  const { el, send } = context;
  // What lies still under the moving layers is painted once, on a canvas of its own.
  const backdrop = h("canvas", { "aria-hidden": "true" });
  const canvas = h("canvas", { role: "img", "aria-label": first.label });
  el.append(backdrop, canvas);
  const groups = new Map();
  let sprites = [];
  let [props, bounds, view, still, receipt, request] = [first, [0, 1, 0, 1], null, null, null, 0];

  const moving = (sprite, now) => now < sprite.start + sprite.duration;
  const paint = () => {
    request = 0;
    const now = performance.now();
    const [width, height] = [el.clientWidth, el.clientHeight];
    if (!width || !height) return;
    if (!still) view = stageView(appearanceOf(el), bounds, [0, 0, width, height], props);
    const firstMoving = sprites.findIndex((sprite) => sprite.duration);
    const resting = firstMoving < 0 ? sprites : sprites.slice(0, firstMoving);
    if (still?.length !== resting.length || resting.some((sprite, at) => sprite !== still[at])) {
      still = resting;
      const back = prepareCanvas(backdrop, width, height);
      if (props.axes && sprites.length) paintAxes(back, view, props.axes);
      for (const sprite of still) paintSprite(back, view, sprite, now);
    }
    const front = prepareCanvas(canvas, width, height);
    for (const sprite of sprites.slice(still.length)) paintSprite(front, view, sprite, now);
    pointer.paint(front, view);
    canvas.dispatchEvent(new Event("baryflow-paint", { bubbles: true, composed: true }));
    if (receipt && now >= receipt.due) {
      send({ drawn: receipt.serial });
      receipt = null;
    }
    if (sprites.some((sprite) => moving(sprite, now))) schedule();
    else if (receipt) setTimeout(schedule, receipt.due - now);
  };
  // Frames are requested only while the tab is visible, so a hidden tab stops its flow.
  const schedule = () => (request ||= requestAnimationFrame(paint));
  const repaint = () => {
    still = null;
    schedule();
  };
  const pointer = trackPointer(canvas, first, () => view, send, schedule);
  watchAppearance(context, el, repaint);
  context.onRemove(() => (receipt = null));

  const show = (message) => {
    const now = performance.now();
    const duration = 1000 * message.seconds;
    sprites = advanceSprites(groups, message.layers, now, duration);
    if (message.serial != null) {
      receipt = { serial: message.serial, due: now + duration + 1000 * message.hold - LEAD_MILLISECONDS };
    }
    if (String(message.bounds) !== String(bounds)) [bounds, still] = [message.bounds, null];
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
      xy: sprite.layer.xy && Array.from(positionsAt(sprite, performance.now())),
      moving: moving(sprite, performance.now()),
    }));
  canvas.locate = (x, y) => [view.x(x), view.y(y)];
  send({ ready: true });
  return (next) => {
    props = next;
    el.style.height = props.height ? `${props.height / 14}em` : "";
    el.classList.toggle("fixed", Boolean(props.height));
    pointer.setMode(props.pointer);
    repaint();
  };
};

// Mouse, finger and keyboard (arrows move a cross, Enter presses and lets go) in data coordinates.
function trackPointer(canvas, { help }, currentView, send, schedule) {
  let [mode, path, ink, cross] = [null, null, null, null];
  const report = (kind, [x, y], points = [[x, y]]) => {
    const view = currentView();
    const data = points.map(([x, y]) => [view.dataX(x), view.dataY(y)]);
    send({ pointer: kind, x: view.dataX(x), y: view.dataY(y), path: data, pixel: 1 / view.scaleX });
  };
  const reportMove = throttle((place) => report("move", place), 25);
  const press = (place) => {
    if (mode === "click") return report("click", place);
    path = [place];
    if (mode === "draw") ink = path;
    report("down", place);
    schedule();
  };
  const move = (place) => {
    if (!path) return;
    if (path.length < 5000) path.push(place);
    if (mode === "drag") reportMove(place);
    schedule();
  };
  const release = () => {
    if (!path) return;
    const stroke = path;
    path = null;
    reportMove.drop();
    report("up", stroke.at(-1), stroke);
    setTimeout(() => ink === stroke && ((ink = null), schedule()), 300);
  };
  canvas.onpointerdown = (event) => {
    if (!mode || event.button || !currentView()) return;
    canvas.setPointerCapture(event.pointerId);
    cross = null;
    press([event.offsetX, event.offsetY]);
  };
  canvas.onpointermove = (event) => cross || move([event.offsetX, event.offsetY]);
  canvas.onpointerup = canvas.onpointercancel = release;
  canvas.onblur = () => (release(), (cross = null), schedule());
  canvas.onkeydown = (event) => {
    const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    // After a click the arrows stay with playback, until Enter calls up the cross.
    if (event.key !== "Enter" && !(way && cross)) return;
    event.preventDefault();
    const size = [canvas.clientWidth, canvas.clientHeight];
    if (!cross) cross = size.map((extent) => extent / 2);
    else if (way) {
      const stride = event.shiftKey ? 3 : 12;
      cross = cross.map((at, axis) => Math.min(Math.max(at + stride * way[axis], 0), size[axis]));
      move(cross);
    } else if (path) release();
    else press(cross);
    schedule();
  };
  canvas.onkeyup = (event) => {
    if (event.key === "Tab") cross ??= [canvas.clientWidth / 2, canvas.clientHeight / 2];
    schedule();
  };
  canvas.setAttribute("aria-description", `${help} Arrow keys move a cross; Enter presses and lets go.`);
  return {
    setMode(next) {
      mode = next;
      canvas.dataset.pointer = mode ?? "";
      if (mode) canvas.tabIndex = 0;
      else canvas.removeAttribute("tabindex");
    },
    paint(context, view) {
      const stroke = (points, width) => {
        Object.assign(context, { strokeStyle: view.color("ink"), lineWidth: width });
        context.beginPath();
        for (const point of [points[0], ...points]) context.lineTo(...point);
        context.stroke();
      };
      if (ink) stroke(ink, 12 * view.marks);
      if (!cross) return;
      const [x, y] = cross;
      stroke([[x - 9, y], [x + 9, y]], 2);
      stroke([[x, y - 9], [x, y + 9]], 2);
    },
  };
}
