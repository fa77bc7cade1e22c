// A surface in someone else's page brings what our own page would give it (see assets.py).

const fontSheet = h("style");

// Whether the nearest background behind a node is dark, across shadow roots.
function standsOnDark(node) {
  const probe = h("canvas", { width: 1, height: 1 }).getContext("2d", { willReadFrequently: true });
  for (let at = node; at; at = at.assignedSlot ?? at.parentElement ?? at.getRootNode().host) {
    // Painted, since a computed colour may be in any notation.
    probe.fillStyle = getComputedStyle(at).backgroundColor;
    probe.clearRect(0, 0, 1, 1);
    probe.fillRect(0, 0, 1, 1);
    const [red, green, blue, alpha] = probe.getImageData(0, 0, 1, 1).data;
    if (alpha > 127) return 0.3 * red + 0.59 * green + 0.11 * blue < 128;
  }
  return false;
}

function settleAsGuest(host, model, signal) {
  if (!fontSheet.isConnected) document.head.append(Object.assign(fontSheet, { textContent: GUEST.fonts }));
  // A click anywhere within gives it the focus, and so the keys.
  host.tabIndex = -1;
  Object.assign(host.style, { height: "100%", outline: "none" });
  // This stays in a saved page, and in a notebook whose kernel is gone.
  const waiting = "Waiting for Python. This view needs its server, or its cell run in an idle Jupyter kernel. marimo is not supported.";
  host.shadowRoot.append(h("style", {}, STYLE), h("div", { class: "waiting" }, waiting));

  const restyle = () => {
    const theme = model.theme === "auto" ? (standsOnDark(host) ? "dark" : "light") : model.theme;
    if (theme === host.style.colorScheme) return;
    host.style.colorScheme = theme;
    for (const [name, color] of Object.entries(GUEST.themes[theme])) host.style.setProperty(`--${name}`, color);
    document.dispatchEvent(new Event("baryflow-theme"));
  };
  restyle();
  model.on("theme", restyle);
  // The host may not be on the page yet, and pages mark a change of theme on their outer elements.
  const [placed, rethemed] = [new ResizeObserver(restyle), new MutationObserver(restyle)];
  placed.observe(host);
  for (const outer of [document.documentElement, document.body]) rethemed.observe(outer, { attributes: true });
  signal.addEventListener("abort", () => [placed, rethemed].forEach((observer) => observer.disconnect()));
}
