// Photographs under their recoloured selves, and the slider between the two (see view.py).
// Each photograph is sent once, and then only its table of colours.

const PHOTO_GAP = 8;

// Where each pixel lies in a table: its cell's first node, and how far it is along each axis.
// The places are dithered as in recolouring.py.
function placeInTable({ data }, nodes) {
  const [cells, shares] = [new Int32Array(data.length / 4), new Float32Array(data.length)];
  for (let at = 0; at < data.length; at++) {
    if (at % 4 === 3) continue;
    const place = (Math.min(Math.max(data[at] + Math.random() - 0.5, 0), 254.999) * (nodes - 1)) / 255;
    cells[at >> 2] = cells[at >> 2] * nodes + (place | 0);
    shares[at] = place - (place | 0);
  }
  return { cells, shares };
}

// Interpolates within one of a cell's six tetrahedra, which takes four nodes instead of eight.
function lookUp({ data }, { cells, shares }, table, nodes) {
  const [red, green, blue] = [3 * nodes * nodes, 3 * nodes, 3];
  for (let pixel = 0; pixel < cells.length; pixel++) {
    const r = shares[4 * pixel], g = shares[4 * pixel + 1], b = shares[4 * pixel + 2];
    const most = Math.max(r, g, b), least = Math.min(r, g, b), middle = r + g + b - most - least;
    const first = 3 * cells[pixel], last = first + red + green + blue;
    const second = first + (r === most ? red : g === most ? green : blue);
    const third = last - (b === least ? blue : g === least ? green : red);
    for (let channel = 0; channel < 3; channel++) {
      data[4 * pixel + channel] =
        (1 - most) * table[first + channel] + (most - middle) * table[second + channel] +
        (middle - least) * table[third + channel] + least * table[last + channel];
    }
  }
}

// The [left, top, width, height] of pictures with these aspects, in the rows that fill most room.
function justify(aspects, width, height) {
  const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
  let [best, most] = [[], 0];
  // Each bit of `breaks` ends a row after one picture.
  for (let breaks = 0; breaks < 2 ** (aspects.length - 1); breaks++) {
    const rows = [[]];
    aspects.forEach((aspect, at) => (rows.at(-1).push(aspect), breaks >> at & 1 && rows.push([])));
    const gaps = (list) => PHOTO_GAP * (list.length - 1);
    const fitting = (height - gaps(rows) + sum(rows.map((row) => gaps(row) / sum(row)))) / sum(rows.map((row) => 1 / sum(row)));
    const used = Math.min(width, fitting);
    const heights = rows.map((row) => (used - gaps(row)) / sum(row));
    let top = (height - sum(heights) - gaps(rows)) / 2;
    const boxes = rows.flatMap((row, at) => {
      const lefts = row.map((_, before) => (width - used) / 2 + heights[at] * sum(row.slice(0, before)) + PHOTO_GAP * before);
      const placed = row.map((aspect, one) => [lefts[one], top, aspect * heights[at], heights[at]]);
      top += heights[at] + PHOTO_GAP;
      return placed;
    });
    // The product favours pictures of like size.
    const room = boxes.reduce((product, box) => product * box[2] * box[3], 1);
    if (room > most) [best, most] = [boxes, room];
  }
  return best;
}

kinds.recoloured = (context, { nodes }) => {
  const { el, send } = context;
  const wall = h("div", { class: "wall" });
  const range = h("input", { type: "range", min: 0, max: 1, step: 0.01, "aria-label": "Recolouring" });
  describe(range, "How far each colour has moved along its photograph’s plan.");
  el.append(wall, h("div", { class: "amount" }, h("span", {}, "Original"), range, h("span", {}, "Shared palette")));
  let [props, photos, request] = [{}, [], 0];

  const glide = glider(([amount]) => {
    wall.style.setProperty("--amount", amount);
    range.value = amount;
    fillTrack(range);
  });
  const guard = echoGuard(({ amount, seconds }) => glide([amount], seconds));
  const report = throttle((amount) => send({ amount }), 40);
  range.oninput = () => {
    guard.touched();
    glide([range.valueAsNumber]);
    report(range.valueAsNumber);
  };

  const layOut = () => {
    const boxes = justify(photos.map(({ pixels }) => pixels.width / pixels.height), wall.clientWidth, wall.clientHeight);
    boxes.forEach((box, at) => {
      const [left, top, width, height] = box.map((size) => `${Math.round(size)}px`);
      Object.assign(photos[at].node.style, { left, top, width, height });
    });
  };
  const paint = () => {
    request = 0;
    photos.forEach((photo, at) => {
      const table = props.tables[at];
      if (!table || table === photo.table || photo.file !== props.photos[at].file) return;
      photo.table = table;
      lookUp(photo.pixels, photo.places, decode(table), nodes);
      photo.after.getContext("2d").putImageData(photo.pixels, 0, 0);
      photo.after.dispatchEvent(new Event("baryflow-paint", { bubbles: true, composed: true }));
    });
  };
  const load = async ({ title, color, file }, position) => {
    const bitmap = await createImageBitmap(new Blob([decode(file)]));
    const size = { width: bitmap.width, height: bitmap.height };
    const before = h("canvas", { ...size, "aria-hidden": "true" });
    const after = h("canvas", { ...size, class: "after", role: "img", "aria-label": `${title}, recoloured` });
    const painter = before.getContext("2d");
    painter.drawImage(bitmap, 0, 0);
    const pixels = painter.getImageData(0, 0, size.width, size.height);
    const [save] = makeButton(
      { label: `Download ${title}`, help: "Save this photograph, recoloured, at its original size.", symbol: "download", keys: [], look: "bare" },
      () => send({ download: position }),
    );
    const caption = h("figcaption", {}, h("i", { class: "swatch", style: `--tint: ${color}` }), h("span", {}, title));
    return { file, after, pixels, places: placeInTable(pixels, nodes), node: h("figure", {}, before, after, caption, save) };
  };
  watchAppearance(context, wall, layOut);
  return (next) => {
    const last = props;
    props = next;
    if (next.amount !== last.amount) guard.show(next);
    if (next.tables !== last.tables) request ||= requestAnimationFrame(paint);
    if (next.photos === last.photos) return;
    Promise.all(next.photos.map(load)).then((loaded) => {
      if (props.photos !== next.photos) return;
      photos = loaded;
      wall.replaceChildren(...photos.map(({ node }) => node));
      layOut();
      paint();
    }, reportError);
  };
};
