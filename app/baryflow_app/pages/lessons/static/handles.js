// Handles over a stage (see foundations/handles.py): real elements, so that each has a name, takes
// the focus and holds a finger, while the rest of the stage still scrolls the page.

const DRAG_MILLISECONDS = 25;
// For this long after a key, the server's value may be older than the handle's.
const KEYED_MILLISECONDS = 500;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

kinds.handles = (context, { help }) => {
  const { el, send } = context;
  const group = h("div", { class: "grips", role: "group", "aria-label": "Handles", "aria-description": help });
  context.place = (children) => arrange(el, [...children, group]);
  let [handles, current] = [[], 0];
  const canvas = () => el.querySelector("canvas[role=img]");

  const layOut = () => {
    if (!canvas()?.locate(0, 0)) return;
    handles.forEach(({ xy: [x, y], size: [width, height] }, at) => {
      const [[left, top], [right, bottom]] = [canvas().locate(x, y), canvas().locate(x + width, y + height)];
      const box = { left, top, width: right - left, height: top - bottom };
      for (const [side, pixels] of Object.entries(box)) group.children[at].style[side] = `${pixels}px`;
    });
    group.classList.add("placed");
  };
  const dataPlace = ({ clientX, clientY }) => {
    const { left, top } = canvas().getBoundingClientRect();
    const [origin, unit] = [canvas().locate(0, 0), canvas().locate(1, 1)];
    return [clientX - left, clientY - top].map((pixel, axis) => (pixel - origin[axis]) / (unit[axis] - origin[axis]));
  };
  // The handles are one stop of the Tab key, and arrows go from one to the next.
  const markCurrent = () => [...group.children].forEach((grip, at) => (grip.tabIndex = at === current ? 0 : -1));

  const makeGrip = (at) => {
    const grip = h("div");
    const report = (event, more) => send({ handle: at, event, ...more });
    const reportMove = throttle((xy) => report("move", { xy }), DRAG_MILLISECONDS);
    const point = () => handles[at].points && report("point");
    let [held, keyed] = [null, { at: -Infinity }];
    grip.onpointerenter = point;
    grip.onfocus = () => {
      current = at;
      markCurrent();
      point();
    };
    grip.onpointerdown = (event) => {
      if (event.button || !event.isPrimary) return;
      grip.setPointerCapture(event.pointerId);
      keyed.at = -Infinity;
      report("down", { xy: (held = dataPlace(event)) });
    };
    grip.onpointermove = (event) => held && event.isPrimary && reportMove((held = dataPlace(event)));
    grip.onlostpointercapture = (event) => {
      if (!held || !event.isPrimary) return;
      reportMove.drop();
      report("up", { xy: held });
      held = null;
    };
    // A screen reader presses with a click that no pointer went before.
    grip.onclick = (event) => event.detail || report("press");

    const keyedValue = (key) => {
      const { axis, value, step, limits: [low, high] } = handles[at];
      if (!axis) return null;
      if (key === "Home" || key === "End") return key === "Home" ? low : high;
      const [across, up] = ARROWS[key] ?? [0, 0];
      const steps = { x: across + up, y: up, "-y": -up }[axis];
      const from = performance.now() - keyed.at < KEYED_MILLISECONDS ? keyed.value : value;
      return steps ? Math.min(Math.max(from + steps * step, low), high) : null;
    };
    grip.onkeydown = (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      const [value, way] = [keyedValue(event.key), ARROWS[event.key]];
      if (value !== null) {
        keyed = { value, at: performance.now() };
        report("set", { value });
      } else if (way) [...group.children].at((at + way[0] - way[1]) % handles.length).focus();
      else if (event.key === "Enter" || event.key === " ") report("press");
      else return;
      event.preventDefault();
    };
    return grip;
  };

  el.addEventListener("baryflow-paint", layOut);
  return (props) => {
    handles = props.handles;
    arrange(group, handles.map((_, at) => group.children[at] ?? makeGrip(at)));
    handles.forEach(({ label, knob, axis, value, limits: [low, high], drags }, at) => {
      const grip = group.children[at];
      Object.assign(grip, { role: axis ? "slider" : "button", ariaLabel: label });
      if (axis) Object.assign(grip, { ariaValueNow: value, ariaValueMin: low, ariaValueMax: high });
      grip.ariaOrientation = axis && (axis === "x" ? "horizontal" : "vertical");
      grip.classList.toggle("drags", drags);
      grip.classList.toggle("knobbed", Boolean(knob));
      if (knob) grip.style.setProperty("--tint", cssColor(knob));
    });
    current = Math.max(Math.min(current, handles.length - 1), 0);
    markCurrent();
    layOut();
  };
};
