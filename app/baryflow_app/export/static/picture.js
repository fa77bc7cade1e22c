// Paints a picture (see picture.py) for a PNG, a GIF's frames and the player.

// Returns paint(position), which shows the picture that far through its shots.
async function loadPicture(canvas, scale, color, picture) {
  const { size: [width, height], columns, legend, axes, shots } = picture;
  const [appearance, edge] = [{ type: 16, color }, 24];
  const tiles = picture.tiles.map((tile) => JSON.parse(tile));
  const layers = [...tiles.map((tile) => tile.layers), ...shots.flatMap((shot) => Object.values(shot.layers))];
  await unpackAll(layers);
  await document.fonts.load(font(appearance, 1, 450), "aα");
  const write = (context, text, x, y, style, room) => {
    Object.assign(context, { font: font(appearance, 0.88, 450), textBaseline: "middle", textAlign: "left" });
    Object.assign(context, { fillStyle: color("muted"), direction: "ltr" }, style).fillText(text, x, y, room);
  };

  // All but the shots is painted once. In space, though, they and their tile may hide each other.
  const mingled = tiles[0].camera && shots.length > 0;
  const backdrop = h("canvas");
  const back = prepareCanvas(backdrop, width, height, scale);
  Object.assign(back, { fillStyle: color("surface") }).fillRect(0, 0, width, height);
  const [top, bottom] = [picture.caption || shots.length, legend.length].map((used) => (used ? 2 : 1) * edge);
  const notes = ["label", "caption"].filter((note) => tiles.some((tile) => tile[note]));
  const [across, down] = [(width - 2 * edge) / columns, (height - top - bottom) / Math.ceil(tiles.length / columns)];
  const [view] = tiles.map((tile, at) => {
    const gap = tiles.length > 1 ? Math.min(across / 20, 6) : 0;
    const [x, y] = [edge + (at % columns) * across + gap, top + Math.floor(at / columns) * down + gap];
    const box = [x, y, across - 2 * gap, down - 2 * gap - 19 * notes.length];
    const view = stageView(appearance, tile.bounds, box, picture);
    if (gap) view.marks = 1;
    view.camera = tile.camera;
    if (axes && !view.camera) paintAxes(back, view, axes);
    tile.layers.sort((a, b) => a.depth - b.depth);
    if (at || !mingled) paintLayers(back, view, tile.layers);
    notes.forEach((note, line) =>
      write(back, tile[note], x + box[2] / 2, y + box[3] + 13 + 19 * line, { textAlign: "center" }, box[2]),
    );
    return view;
  });
  let x = edge;
  back.font = font(appearance, 0.88, 450);
  for (const [at, [name, tint]] of legend.entries()) {
    const next = x + back.measureText(name).width + 32;
    if (next > width - (at + 1 < legend.length ? 4 * edge : 0)) {
      write(back, `and ${legend.length - at} more`, x, height - edge);
      break;
    }
    back.beginPath();
    back.arc(x + 5, height - edge, 5, 0, 2 * Math.PI);
    Object.assign(back, { fillStyle: color(tint) }).fill();
    write(back, name, x + 15, height - edge);
    x = next;
  }

  const groups = new Map();
  const scenes = shots.map((shot, at) => advanceSprites(groups, shot.layers, at - 1, at && 1));
  canvas.locate = (x, y) => [view.x(x), view.y(y)];
  return (position) => {
    const context = prepareCanvas(canvas, width, height, scale);
    context.drawImage(backdrop, 0, 0, width, height);
    const moving = (scenes[Math.ceil(position)] ?? []).flatMap((sprite) => spriteLayers(sprite, position));
    paintLayers(context, view, mingled ? [...tiles[0].layers, ...moving] : moving);
    const caption = shots[Math.ceil(position)]?.caption ?? picture.caption;
    write(context, caption, edge, edge, { fillStyle: color("ink") }, width - 2 * edge);
  };
}

kinds.printer = (context) => {
  const { el, send } = context;
  el.style.display = "contents";
  context.place = (children) => arrange(el, children);
  const load = async (picture, scale) => {
    const canvas = h("canvas");
    const paint = await loadPicture(canvas, scale, appearanceOf(el).color, picture);
    return (position) => (paint(position), canvas.toDataURL().split(",")[1]);
  };
  let film;
  context.receive = async ({ name, picture, position }) => {
    if (name) return saveFile({ name, data: (await load(picture, 2))(picture.shots.length - 1) });
    if (picture) film = load(picture, 1);
    send({ position, frame: (await film)(position) });
  };
};
