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
