// The knob that sets a blend's weights, and the mark of what is still settling (see handle.py).

// The point of a convex outline, given anticlockwise, that is nearest to [x, y].
function nearestWithin(outline, [x, y]) {
  let [inside, least, nearest] = [outline.length > 2, Infinity, null];
  outline.forEach(([x0, y0], at) => {
    const [x1, y1] = outline[(at + 1) % outline.length];
    const [dx, dy] = [x1 - x0, y1 - y0];
    if (dx * (y - y0) < dy * (x - x0)) inside = false;
    const along = Math.min(Math.max((dx * (x - x0) + dy * (y - y0)) / (dx * dx + dy * dy), 0), 1);
    const foot = [x0 + along * dx, y0 + along * dy];
    const away = Math.hypot(foot[0] - x, foot[1] - y);
    if (away < least) [least, nearest] = [away, foot];
  });
  return inside ? [x, y] : nearest;
}

// Returns glide(numbers, seconds), which takes `show` there from the numbers that it last had.
function glider(show) {
  let [shown, request] = [[], 0];
  return (goal, seconds) => {
    cancelAnimationFrame(request);
    const [from, start] = [shown, performance.now()];
    const step = () => {
      const share = seconds && from.length === goal.length ? (performance.now() - start) / (1000 * seconds) : 1;
      show((shown = share < 1 ? goal.map((end, at) => from[at] + share * (end - from[at])) : goal));
      if (share < 1) request = requestAnimationFrame(step);
    };
    step();
  };
}

kinds["weights-handle"] = (context) => {
  const { el, send } = context;
  const knob = h("div", { class: "knob", role: "slider", tabindex: 0, "aria-label": "Weights" });
  describe(knob, "Drag: the nearer an input, the more it weighs. Arrow keys move it, a digit picks one input, and 0 weighs all alike.");
  const [field, figure] = [h("div", { class: "field" }), h("div", { class: "figure" })];
  el.append(field);
  let [source, corners, outline, place, top, height] = [null, [], [], [0, 0], 0, 0];

  const spot = ([x, y]) => ({ left: `${100 * (x + 0.5)}%`, top: `${height ? (100 * (top - y)) / height : 0}%` });
  const put = glider((next) => Object.assign(knob.style, spot((place = next))));
  const guard = echoGuard((props) => put(props.place, props.seconds));
  const count = glider((shares) =>
    corners.forEach(({ share }, at) => {
      const text = `${Math.round(100 * (shares[at] ?? 0))}%`;
      if (share.textContent !== text) share.textContent = text;
    }),
  );
  const report = throttle((place) => send({ place }), 25);
  const move = (goal) => {
    guard.touched();
    put(nearestWithin(outline, goal));
    report(place);
  };
  const centre = () => (report.drop(), send({ equal: true }));
  const drag = (event) => {
    const box = field.getBoundingClientRect();
    const goal = [(event.clientX - box.left) / box.width - 0.5, top - (event.clientY - box.top) / box.width];
    move(corners.find(({ place: [x, y] }) => Math.hypot(x - goal[0], y - goal[1]) < 0.05)?.place ?? goal);
  };
  el.onpointerdown = (event) => {
    if (event.button || !corners.length) return;
    event.preventDefault();
    el.setPointerCapture(event.pointerId);
    knob.focus({ preventScroll: true, focusVisible: false });
    drag(event);
  };
  el.onpointermove = (event) => el.hasPointerCapture(event.pointerId) && drag(event);
  el.ondblclick = centre;
  knob.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key];
    if (way) move(place.map((at, axis) => at + (event.shiftKey ? 0.01 : 0.05) * way[axis]));
    else if (event.key === "0") centre();
    else if (corners[event.key - 1]) move(corners[event.key - 1].place);
    else return;
    event.preventDefault();
    event.stopPropagation();
  };

  const paint = () => {
    for (const { canvas, tile, unpacked } of corners) {
      const [width, height] = [canvas.clientWidth, canvas.clientHeight];
      if (!width || !unpacked) continue;
      const surface = prepareCanvas(canvas, width, height);
      const view = viewport(appearanceOf(el), tile.bounds, [0, 0, width, height]);
      for (const layer of tile.layers) paintLayer(surface, view, layer);
    }
  };
  const build = (given) => {
    const heights = given.map(({ place }) => place[1]);
    top = Math.max(...heights);
    height = top - Math.min(...heights);
    corners = given.map(({ place, color, tile: text }) => {
      const [tile, canvas, share] = [JSON.parse(text), h("canvas"), h("b")];
      const caption = h("div", { class: "caption" }, h("span", {}, tile.label), share);
      const node = h("div", { class: `corner${place[1] > 0 ? " above" : ""}${place[0] < 0 ? " west" : ""}` }, canvas, caption);
      Object.assign(node.style, spot(place)).setProperty("--tint", color);
      const corner = { place, color, tile, canvas, share, node };
      unpackAll(tile.layers).then(() => ((corner.unpacked = true), paint()));
      return corner;
    });
    outline = corners.map(({ place }) => place).sort((a, b) => Math.atan2(a[1], a[0]) - Math.atan2(b[1], b[0]));
    const where = (place) => Object.values(spot(place)).join(" ");
    const glow = ({ place, color }) => `radial-gradient(farthest-side at ${where(place)}, ${color}${height ? 55 : "ff"}, ${color}00)`;
    figure.style.backgroundImage = corners.map(glow).join();
    figure.style.clipPath = height ? `polygon(${outline.map(where).join()})` : "";
    field.style.aspectRatio = height ? 1 / height : "";
    el.dataset.corners = corners.length;
    el.toggleAttribute("data-pictures", corners.some(({ tile }) => tile.layers.length));
    arrange(field, [figure, ...corners.map(({ node }) => node), knob]);
  };
  watchAppearance(context, el, paint);
  return (props) => {
    if (!props.corners.length) return;
    if (props.corners !== source) build((source = props.corners));
    const percents = props.shares.map((share) => Math.round(100 * share));
    count(props.shares, props.seconds);
    knob.ariaValueNow = percents.at(-1);
    knob.ariaValueText = corners.map(({ tile }, at) => `${tile.label} ${percents[at]}%`).join(", ");
    guard.show(props);
  };
};

kinds["settling-mark"] = ({ el }) => {
  el.setAttribute("role", "status");
  describe(el, "A preview keeps the last plans. It is exact once the flow has ended, with an optimal plan to each input.");
  return ({ state }) => {
    el.dataset.state = state;
    el.textContent = { settling: "Still settling", exact: "Exact", failed: "Failed" }[state];
  };
};
