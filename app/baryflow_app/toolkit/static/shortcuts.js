// A shortcut presses its button, unless the focused control has its own use for the key.
function bindKeys(button, keys) {
  if (keys.length) button.dataset.keys = JSON.stringify(keys);
}

// Keys pressed within `scope` go to the buttons under `root`, until `signal` aborts.
function listenForKeys(scope, root, signal) {
  let clicked = null;
  const press = (event) => {
    const target = event.composedPath()[0];
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const typing = target.matches("input[type=text], input[type=number], select");
    const arrows = key.startsWith("Arrow") && target.matches("input[type=range], input[type=radio]");
    if (key === "Tab") clicked = null;
    // Space plays even though the last click left the focus on a button.
    const tabbedTo = !(target.closest("label") ?? target).contains(clicked);
    const pressing = key === " " && tabbedTo && target.matches("button, input:not([type=range]), summary");
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const button = [...root.querySelectorAll("[data-keys]")].findLast(({ dataset }) =>
      JSON.parse(dataset.keys).includes(key),
    );
    // A host may have its own use for the key: in JupyterLab, R turns the cell into raw text.
    if (button && scope !== document) event.stopPropagation();
    if (!button || typing || arrows || pressing || event.defaultPrevented) return;
    event.preventDefault();
    if (key === " " && scope === document) target.blur();
    else if (key === " ") scope.focus({ preventScroll: true });
    button.click();
  };
  scope.addEventListener("pointerdown", (event) => (clicked = event.composedPath()[0]), { signal });
  scope.addEventListener("keydown", press, { signal });
}
