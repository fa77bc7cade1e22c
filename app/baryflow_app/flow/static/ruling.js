// The grid of a plot whose heights are on a scale of its own (see magnifier.py).

painters.ruling = (context, view, { window: [x0, x1, y0, y1], ticks: heights }) => {
  const [{ type }, [, , width, height]] = [view, view.area];
  // However the plot is zoomed, its labels stay in sight.
  const [left, right] = [Math.max(view.x(x0), 3.1 * type), Math.min(view.x(x1), width)];
  const [top, bottom] = [Math.max(view.y(y1), 0), Math.min(view.y(y0), height - 1.2 * type)];
  Object.assign(context, { font: font(view, 0.78, 450), fillStyle: view.color("muted"), lineWidth: 1 });
  Object.assign(context, { strokeStyle: view.color("grid"), textAlign: "center", textBaseline: "top" });
  context.beginPath();
  for (const x of ticks(view.dataX(left - 1), view.dataX(right), (right - left) / (4 * type), true)) {
    const pixel = Math.round(view.x(x)) + 0.5;
    context.moveTo(pixel, top);
    context.lineTo(pixel, bottom);
    context.fillText(tickText(x), pixel, bottom + 5);
  }
  Object.assign(context, { textAlign: "right", textBaseline: "middle" });
  let below = Infinity;
  for (const [y, value] of heights) {
    const pixel = Math.round(view.y(y)) + 0.5;
    if (pixel > Math.min(bottom + 1, below - 1.1 * type) || pixel < 0.4 * type) continue;
    below = pixel;
    context.moveTo(left, pixel);
    context.lineTo(right, pixel);
    context.fillText(tickText(value), left - 6, pixel, left - 6);
  }
  context.stroke();
};
