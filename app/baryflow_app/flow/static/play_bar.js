// The bar above a stage (see play_bar.py).

kinds["play-bar"] = (context) => {
  const { el, send } = context;
  const button = (action, options) => makeButton(options, () => send({ action }));
  const [reset] = button("reset", {
    label: "Reset", help: "Go back to the start.", symbol: "reset", keys: ["r"], look: "bare quiet",
  });
  const [play, showPlay] = button("toggle", {
    label: "Play", help: "Play or pause the flow.", keys: [" "], look: "bare primary big",
  });
  const [step] = button("step", {
    label: "Step", help: "Show the next iteration.", symbol: "step", keys: ["ArrowRight"], look: "bare quiet",
  });
  const back = h("button", { hidden: true, onclick: () => send({ action: "back" }) });
  bindKeys(back, ["ArrowLeft"]);
  const count = h("b");
  const scrubber = h("input", { type: "range", min: 0, "aria-label": "Iteration" });
  describe(scrubber, "Go back to an earlier iteration. Keys: ← and →");
  const guard = echoGuard((index) => {
    scrubber.value = index;
    fillTrack(scrubber);
  });
  const seek = throttle((index) => send({ action: "seek", index }), 40);
  scrubber.oninput = () => {
    guard.touched();
    fillTrack(scrubber);
    seek(scrubber.valueAsNumber);
  };
  const counter = h("div", { class: "counter" }, h("span", {}, "Iteration"), count);
  context.place = (children) => arrange(el, [reset, play, step, back, counter, scrubber, ...children]);
  let shownState;
  return ({ state, index, reached, iteration }) => {
    if (state !== shownState) showPlay(state[0].toUpperCase() + state.slice(1), state);
    shownState = state;
    count.textContent = iteration;
    scrubber.max = reached;
    guard.show(index);
  };
};
