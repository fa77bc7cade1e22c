// What every element shares. The scripts of this folder run in one scope, this one first.

// kind -> function(context, props) that fills context.el and may return update(props).
// A container sets context.place(children), and one that takes messages sets context.receive.
const kinds = {};

function h(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...children.filter((child) => child != null && child !== ""));
  return node;
}

const ICONS = {
  play: "M8 5.5v13l11-6.5z",
  pause: "M8.5 5.5v13M15.5 5.5v13",
  replay: "M4.5 12a7.5 7.5 0 1 0 2.5-5.6M6.5 3v4h4",
  reset: "M6 6v12M18 6.5v11L9.5 12z",
  step: "M18 6v12M6 6.5v11l8.5-5.5z",
  previous: "M14.5 6l-6 6 6 6",
  next: "M9.5 6l6 6-6 6",
  close: "M6.5 6.5l11 11M17.5 6.5l-11 11",
  add: "M12 5v14M5 12h14",
  download: "M12 4v11M7.5 11l4.5 4.5 4.5-4.5M5 19.5h14",
  upload: "M12 15.5v-11M7.5 8.5L12 4l4.5 4.5M5 19.5h14",
  copy: "M9 9h10v11H9zM5 15V4h10",
  undo: "M8.5 5L4.5 9l4 4M4.5 9H14a5 5 0 0 1 0 10h-4",
  fit: "M4.5 9V4.5H9M15 4.5h4.5V9M19.5 15v4.5H15M9 19.5H4.5V15",
  shuffle: "M4 7h3l9 10h4M4 17h3l9-10h4M18 4.5L20.5 7 18 9.5M18 14.5l2.5 2.5-2.5 2.5",
  moon: "M19.5 14.5A8 8 0 0 1 9.5 4.5a8 8 0 1 0 10 10z",
  present: "M3.5 5h17v11h-17zM12 16v4M8 20h8",
};

function icon(name) {
  const holder = h("span", { class: `icon icon-${name}`, "aria-hidden": "true" });
  holder.innerHTML = `<svg viewBox="0 0 24 24"><path d="${ICONS[name]}"/></svg>`;
  return holder;
}

// A colour is a CSS colour or the name of one of the theme's: ink, muted, accent, surface...
const cssColor = (color) => (/^[a-z-]+$/.test(color) ? `var(--${color})` : color);

// Call at most once an interval, and always with the last arguments.
function throttle(call, milliseconds) {
  let timer = null;
  let pending = null;
  const release = () => {
    timer = null;
    if (pending) throttled(...pending);
  };
  const throttled = (...values) => {
    pending = timer ? values : null;
    if (timer) return;
    timer = setTimeout(release, milliseconds);
    call(...values);
  };
  throttled.drop = () => (pending = null);
  return throttled;
}

// A control's line of help: read out by screen readers, shown on hover and on keyboard focus.
const tip = h("div", { class: "tip", role: "tooltip", hidden: true });
let tipTimer;
function hideTip() {
  clearTimeout(tipTimer);
  tip.hidden = true;
}
function describe(control, help, anchor = control) {
  control.setAttribute("aria-description", help);
  const show = (delay) => {
    hideTip();
    tipTimer = setTimeout(() => {
      if (!anchor.isConnected) return;
      const box = anchor.getBoundingClientRect();
      tip.textContent = help;
      tip.hidden = false;
      document.body.append(tip);
      const left = box.left + (box.width - tip.offsetWidth) / 2;
      const fits = box.bottom + tip.offsetHeight + 12 < innerHeight;
      tip.style.left = `${Math.max(8, Math.min(left, innerWidth - tip.offsetWidth - 8))}px`;
      tip.style.top = `${fits ? box.bottom + 6 : box.top - tip.offsetHeight - 6}px`;
    }, delay);
  };
  anchor.addEventListener("pointerenter", () => show(500));
  anchor.addEventListener("focusin", (event) => event.target.matches(":focus-visible") && show(0));
  for (const name of ["pointerleave", "pointerdown", "focusout", "keydown"]) {
    anchor.addEventListener(name, hideTip);
  }
}

const toasts = h("div", { class: "toasts" });
function toast(text, seconds = 12) {
  if ([...toasts.children].some((other) => other.textContent === text)) return;
  const dismiss = h("button", { class: "button quiet", "aria-label": "Dismiss" }, icon("close"));
  const note = h("div", { class: "toast", role: "alert" }, h("span", {}, text), dismiss);
  dismiss.onclick = () => note.remove();
  toasts.append(note);
  document.body.append(toasts);
  if (seconds) setTimeout(() => note.remove(), seconds * 1000);
}

// A shortcut presses its button, unless the focused control has its own use for the key.
const shortcuts = new Map();
let clicked = null;
document.addEventListener("pointerdown", (event) => (clicked = event.composedPath()[0]));
document.addEventListener("keydown", (event) => {
  const target = event.composedPath()[0];
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const typing = target.matches("input[type=text], input[type=number], select");
  const arrows = key.startsWith("Arrow") && target.matches("input[type=range], input[type=radio]");
  if (key === "Tab") clicked = null;
  // Space plays even though the last click left the focus on a button.
  const tabbedTo = !(target.closest("label") ?? target).contains(clicked);
  const pressing = key === " " && tabbedTo && target.matches("button, input:not([type=range]), summary");
  if (typing || arrows || pressing || event.defaultPrevented) return;
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const button = shortcuts.get(key);
  if (!button?.isConnected) return;
  event.preventDefault();
  if (key === " ") target.blur();
  button.click();
});

function decode(base64) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(base64);
  return Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
}

function saveFile({ name, data }) {
  const url = URL.createObjectURL(new Blob([decode(data)]));
  h("a", { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60000);
}

async function copyText(text) {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // Browsers offer the clipboard API only on localhost and HTTPS, which a classroom may lack.
    const area = document.body.appendChild(h("textarea", {}, text));
    area.select();
    const copied = document.execCommand("copy");
    area.remove();
    if (!copied) return toast("The browser did not allow copying.");
  }
  toast("Copied to the clipboard.", 3);
}

// Make these the children of `parent`. Those already in place keep their focus and scroll.
function arrange(parent, children) {
  for (const child of [...parent.children]) if (!children.includes(child)) child.remove();
  children.forEach((child, position) => {
    if (parent.children[position] !== child) parent.insertBefore(child, parent.children[position] ?? null);
  });
}
