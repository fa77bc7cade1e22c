// Draws layers (see layers.py) on a canvas.

// The type size and the theme's colours that `node` inherits now. Views on one page may differ.
function appearanceOf(node) {
  const [style, colors] = [getComputedStyle(node), new Map()];
  const color = (name) => {
    if (!colors.has(name)) colors.set(name, style.getPropertyValue(`--${name}`) || name);
    return colors.get(name);
  };
  return { type: parseFloat(style.fontSize), color };
}

// Coordinates arrive as float32 offsets from a float64 origin, so far-off data keeps its detail.
async function unpack(layer) {
  if ("xy" in layer) {
    layer.dimension = layer.origin.length;
    const offsets = new Float32Array(decode(layer.xy).buffer);
    layer.xy = Float64Array.from(offsets, (offset, at) => offset + layer.origin[at % layer.dimension]);
  }
  if (typeof layer.radius === "string") layer.radius = new Float32Array(decode(layer.radius).buffer);
  if (layer.shades) layer.shades = decode(layer.shades);
  if (layer.rgb) layer.rgb = decode(layer.rgb);
  if (layer.values) layer.values = decode(layer.values);
  if (layer.readings) layer.readings = new Float64Array(decode(layer.readings).buffer);
  if (layer.file) layer.image = await createImageBitmap(new Blob([decode(layer.file)]));
}
const unpackAll = (layers) => Promise.all(layers.flat().map(unpack));

// Maps data to an area of CSS pixels. With `equal`, the bounds grow along one axis to fill it.
function viewport(appearance, bounds, area, equal = true) {
  const [left, top, width, height] = area;
  const [x0, x1, y0, y1] = bounds;
  let [scaleX, scaleY] = [width / (x1 - x0), height / (y1 - y0)];
  if (equal) scaleX = scaleY = Math.min(scaleX, scaleY);
  const [centreX, centreY] = [left + width / 2, top + height / 2];
  return {
    x: (x) => centreX + (x - (x0 + x1) / 2) * scaleX,
    y: (y) => centreY - (y - (y0 + y1) / 2) * scaleY,
    dataX: (pixel) => (pixel - centreX) / scaleX + (x0 + x1) / 2,
    dataY: (pixel) => (centreY - pixel) / scaleY + (y0 + y1) / 2,
    area,
    scaleX,
    marks: 1,
    ...appearance,
  };
}

// The viewport of a stage that fills this box, with room for its axes.
function stageView(appearance, bounds, [x, y, width, height], { axes, equal }) {
  const { type } = appearance;
  const margins = axes ? [0.5, 0.8, axes.x ? 2.4 : 1.4, axes.y ? 4.2 : 3.1] : [0, 0, 0, 0];
  const [top, right, bottom, left] = margins.map((size) => size * type);
  const view = viewport(appearance, bounds, [x + left, y + top, width - left - right, height - top - bottom], equal);
  // Marks grow with the stage, but not less than the type does, as on a projector.
  view.marks = equal ? Math.max(Math.min(width / 520, height / 520, 1.7), type / 14 - 0.35) : type / 14;
  return view;
}

function prepareCanvas(canvas, width, height, scale = devicePixelRatio) {
  const [pixelsX, pixelsY] = [width, height].map((size) => Math.round(size * scale));
  if (canvas.width !== pixelsX || canvas.height !== pixelsY) {
    Object.assign(canvas, { width: pixelsX, height: pixelsY });
  }
  const context = canvas.getContext("2d");
  context.setTransform(scale, 0, 0, scale, 0, 0);
  context.clearRect(0, 0, width, height);
  context.lineJoin = context.lineCap = "round";
  return context;
}

const font = (view, scale, weight) => `${weight} ${scale * view.type}px Inter, system-ui, sans-serif`;

const painters = {
  points(context, view, { xy, radius, color, palette, shades, outline }) {
    const disc = (at, extra) => {
      const size = (radius[at] ?? radius) * view.marks + extra;
      context.beginPath();
      context.arc(view.x(xy[2 * at]), view.y(xy[2 * at + 1]), size, 0, 2 * Math.PI);
      context.fill();
    };
    for (let at = 0; at < xy.length / 2; at++) {
      if (outline) {
        context.fillStyle = view.color("surface");
        disc(at, 0.7);
      }
      if (outline || shades || !at) context.fillStyle = view.color(shades ? palette[shades[at]] : color);
      disc(at, 0);
    }
  },

  lines(context, view, { xy, lengths, color, width, dashed, fill }) {
    context.beginPath();
    let at = 0;
    for (const length of lengths) {
      for (let vertex = 0; vertex < length; vertex++, at += 2) {
        context[vertex ? "lineTo" : "moveTo"](view.x(xy[at]), view.y(xy[at + 1]));
      }
    }
    context.strokeStyle = context.fillStyle = view.color(color);
    context.lineWidth = width * view.marks;
    context.setLineDash(dashed ? [4, 5] : []);
    if (width) context.stroke();
    context.globalAlpha *= fill;
    if (fill) context.fill("evenodd");
  },

  segments(context, view, { xy, color, width, arrows }) {
    context.strokeStyle = view.color(color);
    context.lineWidth = width * view.marks;
    context.lineCap = "butt";
    for (let at = 0; at < xy.length; at += 4) {
      const [x0, y0, x1, y1] = [view.x(xy[at]), view.y(xy[at + 1]), view.x(xy[at + 2]), view.y(xy[at + 3])];
      const length = Math.hypot(x1 - x0, y1 - y0);
      if (length < 0.5) continue;
      context.beginPath();
      context.moveTo(x0, y0);
      context.lineTo(x1, y1);
      if (arrows) {
        const head = Math.min((3 + 2 * width) * view.marks, length / 2) / length;
        const [backX, backY] = [(x0 - x1) * head, (y0 - y1) * head];
        context.moveTo(x1 + backX - backY / 2, y1 + backY + backX / 2);
        context.lineTo(x1, y1);
        context.lineTo(x1 + backX + backY / 2, y1 + backY - backX / 2);
      }
      context.stroke();
    }
  },

  trails(context, view, { stops, color }) {
    Object.assign(context, { strokeStyle: view.color(color), lineWidth: 1, lineCap: "butt" });
    for (let at = 0; at < stops[0].length; at += 2) {
      context.beginPath();
      for (const stop of stops) context.lineTo(view.x(stop[at]), view.y(stop[at + 1]));
      context.stroke();
    }
  },

  raster(context, view, layer) {
    const { values, shape, color } = layer;
    if (layer.tint !== view.color(color)) {
      layer.tint = view.color(color);
      layer.image = h("canvas", { width: shape[1], height: shape[0] });
      const pixels = new ImageData(shape[1], shape[0]);
      values.forEach((value, at) => (pixels.data[4 * at + 3] = value));
      const tinter = layer.image.getContext("2d");
      tinter.putImageData(pixels, 0, 0);
      Object.assign(tinter, { globalCompositeOperation: "source-in", fillStyle: layer.tint });
      tinter.fillRect(0, 0, shape[1], shape[0]);
    }
    painters.photo(context, view, layer);
  },

  photo(context, view, { image, bounds, smooth }) {
    const [left, top] = [view.x(bounds[0]), view.y(bounds[3])];
    const [width, height] = [view.x(bounds[1]) - left, view.y(bounds[2]) - top];
    context.imageSmoothingEnabled = smooth || width < 2 * image.width;
    context.drawImage(image, left, top, width, height);
  },

  balls: (context, view, layer) => paintBalls(context, { ...view, camera: layer.camera }, [layer]),

  // Only a stage shows it, under the pointer.
  readout() {},

  labels(context, view, { xy, texts, color, align, halo, lift = 0 }) {
    Object.assign(context, { font: font(view, 0.9, 600), textAlign: align, textBaseline: "middle" });
    Object.assign(context, { lineWidth: 4, strokeStyle: view.color("surface"), fillStyle: view.color(color) });
    texts.forEach((text, at) => {
      const place = [view.x(xy[2 * at]), view.y(xy[2 * at + 1]) - lift * view.type];
      // On a narrow stage, a text that ends at its place would begin outside.
      if (align === "right" && place[0] > view.area[0]) place[0] = Math.max(place[0], view.area[0] + context.measureText(text).width);
      if (halo) context.strokeText(text, ...place);
      context.fillText(text, ...place);
    });
  },
};

function paintLayer(context, view, layer) {
  context.save();
  context.beginPath();
  const [left, top, width, height] = view.area;
  context.rect(left - 5, top - 5, width + 10, height + 10);
  context.clip();
  context.globalAlpha = layer.opacity;
  painters[layer.kind](context, view, layer);
  context.restore();
}

// Layers in space wait for a camera, which may be a message behind them.
function paintLayers(context, view, layers) {
  if (view.camera?.globe) paintGlobe(context, view, layers);
  else if (view.camera) paintSpace(context, view, layers);
  else for (const layer of layers) if (layer.dimension !== 3) paintLayer(context, view, layer);
}

function ticks(low, high, count, whole) {
  const rough = (high - low) / Math.max(count, 2);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max([1, 2, 5, 10].find((factor) => factor * power >= rough) * power, whole ? 1 : 0);
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.min(Math.floor(high / step + 1e-9) - first + 1, 50);
  return Array.from({ length }, (_, at) => Number(((first + at) * step).toPrecision(12)));
}

function tickText(value) {
  const size = Math.abs(value);
  const text = size && (size < 1e-3 || size >= 1e6) ? value.toExponential() : String(value);
  return text.replace("e+", "e").replaceAll("-", "−");
}

// One number alone gives no scale.
function twoOrMoreTicks(low, high, count) {
  const found = ticks(low, high, count);
  return found.length > 1 || count > 8 ? found : twoOrMoreTicks(low, high, Math.max(count, 2) + 1);
}

// Round counts on an axis of log₁₀(1 + count), as many as have room.
function countTicks(view) {
  const [left, , width] = view.area;
  const counts = [0, ...[1, 10, 100, 1000, 10000].flatMap((power) => [power, 2 * power, 5 * power])];
  const rank = (count) => "0152".indexOf(String(count)[0]);
  const pixel = (count) => view.x(Math.log10(1 + count));
  const kept = [];
  for (const count of counts.sort((a, b) => rank(a) - rank(b))) {
    const clear = (other) => Math.abs(pixel(count) - pixel(other)) > 0.4 * view.type * (`${count}${other}`.length + 0.5);
    if (pixel(count) > left - 1 && pixel(count) < left + width + 1 && kept.every(clear)) kept.push(count);
  }
  return kept;
}

function paintAxes(context, view, { x: titleX, y: titleY, log_x: logX, log_y: logY, whole_x: wholeX }) {
  const [left, top, width, height] = view.area;
  context.save();
  Object.assign(context, { font: font(view, 0.78, 450), fillStyle: view.color("muted"), lineWidth: 1 });
  Object.assign(context, { strokeStyle: view.color("grid"), textAlign: "center", textBaseline: "top" });
  context.beginPath();
  for (const x of logX ? countTicks(view) : ticks(view.dataX(left), view.dataX(left + width), width / (4 * view.type), wholeX)) {
    const pixel = Math.round(view.x(logX ? Math.log10(1 + x) : x)) + 0.5;
    context.moveTo(pixel, top);
    context.lineTo(pixel, top + height);
    context.fillText(tickText(x), pixel, top + height + 5);
  }
  context.fillText(titleX, left + width / 2, top + height + 1.4 * view.type, width);
  Object.assign(context, { textAlign: "right", textBaseline: "middle" });
  const [low, high, count] = [view.dataY(top + height), view.dataY(top), height / (2.2 * view.type)];
  // Less than a decade may hold no power of ten.
  const values = !logY ? twoOrMoreTicks(low, high, count)
    : high - low < 1 ? ticks(10 ** low, 10 ** high, count)
    : ticks(low, high, count, true).map((power) => Number(`1e${power}`));
  for (const y of values) {
    const pixel = Math.round(view.y(logY ? Math.log10(y) : y)) + 0.5;
    context.moveTo(left, pixel);
    context.lineTo(left + width, pixel);
    context.fillText(tickText(y), left - 6, pixel, 2.6 * view.type);
  }
  context.stroke();
  context.rotate(-Math.PI / 2);
  context.textAlign = "center";
  context.fillText(titleY, -top - height / 2, left - 3.7 * view.type, height);
  context.restore();
}

// Call `repaint` when the node's size, the theme or the fonts change.
function watchAppearance(context, node, repaint) {
  const observer = new ResizeObserver(() => repaint());
  observer.observe(node);
  document.addEventListener("baryflow-theme", repaint);
  document.fonts.ready.then(repaint);
  context.onRemove(() => {
    observer.disconnect();
    document.removeEventListener("baryflow-theme", repaint);
  });
}
