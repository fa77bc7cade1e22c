// See Dissolve in layers.py. Added together, the two sides of a fade mix linearly.
painters.dissolve = (context, view, layer) => {
  context.globalCompositeOperation = "lighter";
  painters.raster(context, view, layer);
};
