// On a phone, the control that steers a stage leaves its card for a dock under that stage.

const PHONE = matchMedia("(max-width: 620px)");

kinds["main-control"] = (context) => {
  const { el } = context;
  const body = h("div", { class: "box column" });
  const dock = h("div", { class: "card dock" });
  context.place = (children) => arrange(body, children);
  const settle = () => {
    const centre = el.closest(".bench")?.querySelector(":scope > .centre");
    const docked = Boolean(PHONE.matches && centre && el.clientWidth);
    el.toggleAttribute("data-docked", docked);
    arrange(docked ? dock : el, [body]);
    if (!docked) return dock.remove();
    if (dock.parentNode !== centre) centre.append(dock);
    centre.style.setProperty("--above", `${centre.offsetTop}px`);
  };
  el.append(body);
  // Its width changes as it arrives, as the window turns, and as it or its card is hidden.
  const observer = new ResizeObserver(() => requestAnimationFrame(settle));
  observer.observe(el);
  context.onRemove(() => {
    observer.disconnect();
    dock.remove();
  });
};
