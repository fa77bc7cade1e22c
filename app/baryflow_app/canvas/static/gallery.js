// Many small still pictures in one element.

kinds.gallery = (context, { label, help, clickable }) => {
  const { el, send } = context;
  el.setAttribute("role", "group");
  el.ariaLabel = label;
  const cells = [];
  const paint = ({ canvas, tile }) => {
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    if (!width || !tile) return;
    const surface = prepareCanvas(canvas, width, height);
    const view = viewport(appearanceOf(el), tile.bounds, [0, 0, width, height]);
    view.marks = Math.min(Math.max(view.type / 14, 1), 1.6);
    paintLayers(surface, { ...view, camera: tile.camera }, tile.layers);
  };
  const addCell = (position) => {
    const [canvas, title, caption] = [h("canvas"), h("span"), h("small")];
    const node = h(clickable ? "button" : "figure", { class: "tile" }, h("div", {}, canvas), title, caption);
    if (clickable) {
      node.onclick = () => send({ position });
      describe(node, help);
    }
    el.append(node);
    return (cells[position] = { node, canvas, title, caption });
  };
  watchAppearance(context, el, () => cells.forEach(paint));
  return ({ tiles, selected, dimmed, columns, aspect }) => {
    el.style.setProperty("--columns", columns);
    el.style.setProperty("--aspect", aspect);
    for (const { node } of cells.splice(tiles.length)) node.remove();
    const changed = [];
    tiles.forEach((source, position) => {
      const cell = cells[position] ?? addCell(position);
      cell.node.classList.toggle("dimmed", dimmed.includes(position));
      cell.node.classList.toggle("selected", selected === position);
      if (clickable) cell.node.ariaPressed = selected === position || dimmed.includes(position);
      if (cell.source === source) return;
      const tile = JSON.parse(source);
      cell.source = source;
      cell.node.ariaLabel = cell.title.textContent = tile.label;
      cell.caption.textContent = tile.caption;
      changed.push(unpackAll(tile.layers).then(() => (cell.source === source ? Object.assign(cell, { tile }) : cell)));
    });
    Promise.all(changed).then((ready) => requestAnimationFrame(() => ready.forEach(paint)));
  };
};
