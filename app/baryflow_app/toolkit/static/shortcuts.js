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
