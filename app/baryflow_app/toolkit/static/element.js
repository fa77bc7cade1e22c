// What every element shares. All of the app's scripts run in one scope, this one first.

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

function decode(base64) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(base64);
  return Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
}

// Make these the children of `parent`. Those already in place keep their focus and scroll.
function arrange(parent, children) {
  for (const child of [...parent.children]) if (!children.includes(child)) child.remove();
  children.forEach((child, position) => {
    if (parent.children[position] !== child) parent.insertBefore(child, parent.children[position] ?? null);
  });
}
