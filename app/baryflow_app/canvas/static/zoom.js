// The visitor's window on a stage: wheel, keys and the button that resets it. pointer.js drags it.

const [LEAST_ZOOM, MOST_ZOOM] = [1 / 4, 256];

// Whether the wheel has a page to scroll here. What lies around a frame cannot be known.
function insideScroller(start) {
  for (let node = start; node; node = node.assignedSlot ?? node.parentNode ?? node.host) {
    if (!(node.scrollHeight > node.clientHeight + 1)) continue;
    const scrolls = node === document.scrollingElement ? /auto|scroll|visible/ : /auto|scroll/;
    if (scrolls.test(getComputedStyle(node).overflowY)) return true;
  }
  return window.self !== window.top;
}

// `stage` gives view(), bounds(), zoomable() and repaint().
function trackZoom(el, canvas, stage, orbit) {
  let [bounds, level, hintTimer] = [null, 1, 0];
  const title = document.createTextNode("");
  const button = h("button", { class: "button unzoom", hidden: true }, icon("fit"), title);
  describe(button, "Show the whole picture again. Key: 0");
  const modifier = /Mac|iPad/.test(navigator.userAgent) ? "⌘" : "Ctrl";
  const hint = h("span", { class: "stage-note zoom-hint", hidden: true }, `Hold ${modifier} and scroll to zoom`);
  el.append(button, hint);

  const offerReset = () => {
    button.hidden = !bounds && !orbit.turned();
    title.data = orbit.camera() ? "Reset view" : "Reset zoom";
  };
  const set = (next, nextLevel) => {
    [bounds, level] = [next, nextLevel];
    offerReset();
    canvas.toggleAttribute("data-zoomed", Boolean(bounds));
    stage.repaint();
  };
  const reset = () => bounds && set(null, 1);
  // Enlarge by `factor`, and bring what is under the pixel `from` to the pixel `to`.
  const move = (from, to, factor = 1) => {
    const view = stage.view();
    if (!view || !stage.zoomable()) return;
    const next = Math.min(Math.max(level * factor, LEAST_ZOOM), MOST_ZOOM);
    const [held, goal] = [from, to].map(([x, y]) => [view.dataX(x), view.dataY(y)]);
    const moved = (edge, at) => held[at >> 1] + ((edge - goal[at >> 1]) * level) / next;
    set((bounds ?? stage.bounds()).map(moved), next);
  };
  const middle = () => [canvas.clientWidth / 2, canvas.clientHeight / 2];
  const pan = (shift) => move(shift, [0, 0]);

  button.onclick = () => (reset(), orbit.reset(), canvas.focus({ preventScroll: true }));
  const wheel = (event) => {
    if (!stage.zoomable() || !event.deltaY) return;
    // A pinch on a trackpad arrives as a wheel with Ctrl, in small steps.
    const held = event.ctrlKey || event.metaKey;
    clearTimeout(hintTimer);
    hint.hidden = held || !insideScroller(el);
    if (!hint.hidden) return void (hintTimer = setTimeout(() => (hint.hidden = true), 1200));
    event.preventDefault();
    const steps = event.deltaY * (event.deltaMode ? 30 : 1) * (held ? 0.01 : 0.002);
    const place = [event.offsetX, event.offsetY];
    move(place, place, Math.exp(-Math.min(Math.max(steps, -0.25), 0.25)));
  };
  canvas.addEventListener("wheel", wheel, { passive: false });
  // One finger may scroll the page, but two are a pinch.
  const pinch = (event) => stage.zoomable() && event.targetTouches.length > 1 && event.cancelable && event.preventDefault();
  for (const name of ["touchstart", "touchmove"]) canvas.addEventListener(name, pinch, { passive: false });

  // Returns whether the key was one of the zoom's.
  const key = ({ key, shiftKey }, way, centre) => {
    const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[key];
    if (!button.hidden && (key === "0" || key === "Escape")) reset(), orbit.reset();
    else if (!stage.zoomable()) return false;
    else if (factor) move(centre ?? middle(), centre ?? middle(), factor);
    else if (way && shiftKey && !centre) pan(way.map((sign) => 40 * sign));
    else return false;
    return true;
  };
  return { bounds: () => bounds, move, pan, reset, offerReset, key };
}
