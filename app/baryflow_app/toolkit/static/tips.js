// A control's line of help: read out by screen readers, shown on hover and on keyboard focus.
// As a popover, it is not clipped or displaced by whatever holds the surface.
const tip = h("div", { class: "tip", role: "tooltip", popover: "manual" });
let tipTimer;
function hideTip() {
  clearTimeout(tipTimer);
  tip.remove();
}
function describe(control, help, anchor = control) {
  control.setAttribute("aria-description", help);
  const show = (delay) => {
    hideTip();
    tipTimer = setTimeout(() => {
      if (!anchor.isConnected) return;
      const box = anchor.getBoundingClientRect();
      tip.textContent = help;
      const root = anchor.getRootNode();
      (root.body ?? root).append(tip);
      tip.style.left = 0;
      tip.showPopover();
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

function toast(text, seconds = 12, within = document.body) {
  const toasts = within.querySelector(":scope > .toasts") ?? h("div", { class: "toasts" });
  if ([...toasts.children].some((other) => other.textContent === text)) return;
  const dismiss = h("button", { class: "button quiet", "aria-label": "Dismiss" }, icon("close"));
  const note = h("div", { class: "toast", role: "alert" }, h("span", {}, text), dismiss);
  dismiss.onclick = () => note.remove();
  toasts.append(note);
  within.append(toasts);
  if (seconds) setTimeout(() => note.remove(), seconds * 1000);
}
