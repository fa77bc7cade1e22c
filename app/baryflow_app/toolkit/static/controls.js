// Controls are the browser's own inputs, so labels, focus and keys work as people expect.

// While the visitor is changing a value, the server's echo of an older one must not undo it.
function echoGuard(show) {
  let timer = null;
  let latest;
  return {
    touched() {
      clearTimeout(timer);
      latest = undefined;
      timer = setTimeout(() => {
        timer = null;
        if (latest !== undefined) show(latest);
      }, 500);
    },
    show(value) {
      if (timer) latest = value;
      else show(value);
    },
  };
}

function fillTrack(range) {
  const share = (range.value - range.min) / (range.max - range.min || 1);
  range.style.setProperty("--filled", `${100 * share}%`);
}

function makeButton({ label, help, symbol, keys = [], look = "" }, press) {
  const button = h("button", { class: `button ${look}`, onclick: press });
  const showLabel = (label, symbol) => {
    button.ariaLabel = label;
    const words = look.includes("bare") ? [] : [h("span", {}, label)];
    button.replaceChildren(...(symbol ? [icon(symbol)] : []), ...words);
  };
  showLabel(label, symbol);
  const names = { " ": "Space", ArrowRight: "→", ArrowLeft: "←" };
  describe(button, keys.length ? `${help} Key: ${names[keys[0]] ?? keys[0].toUpperCase()}` : help);
  bindKeys(button, keys);
  return [button, showLabel];
}

kinds.action = ({ el, send }, first) => {
  const [button, showLabel] = makeButton(first, () => send({}));
  el.append(button);
  return ({ label, symbol, disabled, pressed }) => {
    showLabel(label, symbol);
    button.disabled = Boolean(disabled);
    button.ariaPressed = pressed ?? null;
  };
};

kinds.slider = ({ el, send }, { label, help, live, color }) => {
  const range = h("input", { type: "range", "aria-label": label });
  const number = h("input", { type: "number", step: "any", "aria-label": `${label}, exact value` });
  const name = h("span", { class: "label" }, color && h("i", { class: "swatch" }), h("span", {}, label));
  if (color) el.style.setProperty("--tint", cssColor(color));
  el.append(name, number, range);
  describe(range, help, el);
  number.setAttribute("aria-description", help);

  let stops = null;
  const show = (value) => {
    number.value = Number(value.toPrecision(Number.isInteger(value) ? 15 : 4));
    const gaps = stops?.map((stop) => Math.abs(stop - value));
    range.value = stops ? gaps.indexOf(Math.min(...gaps)) : value;
    range.ariaValueText = number.value;
    fillTrack(range);
  };
  const guard = echoGuard(show);
  const submit = throttle((value) => send({ value }), 40);
  const slide = (event) => {
    const value = stops ? stops[range.valueAsNumber] : range.valueAsNumber;
    guard.touched();
    show(value);
    if (live === (event.type === "input")) submit(value);
  };
  range.oninput = range.onchange = slide;
  let current;
  number.onchange = () => {
    const typed = Number.isNaN(number.valueAsNumber) ? current : number.valueAsNumber;
    const value = Math.min(Math.max(typed, number.min), number.max);
    show(value);
    submit(value);
  };
  return (props) => {
    ({ stops, value: current } = props);
    Object.assign(number, { min: props.low, max: props.high, disabled: props.disabled });
    range.disabled = props.disabled;
    if (stops) Object.assign(range, { min: 0, max: stops.length - 1, step: 1 });
    else Object.assign(range, { min: props.low, max: props.high, step: props.step });
    guard.show(props.value);
  };
};

kinds.toggle = ({ el, send }, { label, help }) => {
  const box = h("input", { type: "checkbox", onchange: () => send({ value: box.checked }) });
  el.append(h("label", {}, box, h("span", {}, label)));
  describe(box, help, el);
  return ({ value, disabled }) => Object.assign(box, { checked: value, disabled });
};

kinds.select = ({ el, send }, { label, help }) => {
  const list = h("select", { "aria-label": label, onchange: () => send({ value: list.selectedIndex }) });
  el.append(h("label", {}, h("span", { class: "label" }, label), list));
  describe(list, help, el);
  return ({ options, value, disabled }) => {
    list.replaceChildren(...options.map((option) => h("option", {}, option)));
    Object.assign(list, { selectedIndex: value, disabled });
  };
};

kinds.segments = ({ el, key, send }, { label, help }) => {
  const group = h("div", { role: "radiogroup", "aria-label": label });
  el.append(h("span", { class: "label" }, label), group);
  describe(group, help, el);
  let shown;
  return ({ options, value, disabled }) => {
    if (shown !== JSON.stringify(options)) {
      shown = JSON.stringify(options);
      const radio = (position) =>
        h("input", { type: "radio", name: `choice-${key}`, onchange: () => send({ value: position }) });
      group.replaceChildren(...options.map((option, at) => h("label", {}, radio(at), h("span", {}, option))));
    }
    group.querySelectorAll("input").forEach((radio, position) => {
      Object.assign(radio, { checked: position === value, disabled });
    });
  };
};

kinds.entry = ({ el, send }, { label, help, placeholder, limit }) => {
  const field = h("input", { type: "text", "aria-label": label, placeholder, maxlength: limit });
  field.onchange = () => send({ value: field.value });
  el.append(h("label", {}, h("span", { class: "label" }, label), field));
  describe(field, help, el);
  return ({ value, disabled }) => Object.assign(field, { value, disabled });
};

kinds.progress = ({ el, send }) => {
  const bar = h("progress", { "aria-label": "Progress" });
  const words = h("span", { role: "status" });
  const [cancel] = makeButton({ label: "Cancel", help: "Stop this work.", look: "quiet" }, () => send({}));
  el.append(words, cancel, bar);
  return ({ running, done, total, message, error }) => {
    el.classList.toggle("idle", !running && !error);
    el.classList.toggle("failed", Boolean(error));
    bar.hidden = cancel.hidden = !running;
    words.textContent = error || message || (total ? `${done} of ${total}` : "Working…");
    if (total) Object.assign(bar, { max: total, value: done });
    else bar.removeAttribute("value");
  };
};
