// How finely a stage paints three dimensions. While they move, sharpness gives way to frame rate.

const [SLOW_MILLISECONDS, QUICK_MILLISECONDS] = [27, 18];
// In pixels to a CSS pixel.
const COARSEST = 0.55;
// A drag arrives as many short moves, and the pauses between them are no rest.
const REST_MILLISECONDS = 180;

// Returns detail(now, moving), the scale at which to paint. `schedule` asks for the sharp picture.
function trackDetail(schedule) {
  let [scale, movedAt, running, timer] = [devicePixelRatio, -Infinity, false, 0];
  const intervals = [];
  return (now, moving) => {
    if (running && intervals.push(now - movedAt) === 5) {
      const usual = intervals.splice(0).sort((a, b) => a - b)[2];
      const factor = usual > SLOW_MILLISECONDS ? 0.8 : usual < QUICK_MILLISECONDS ? 1.1 : 1;
      scale = Math.max(scale * factor, COARSEST);
    }
    scale = Math.min(scale, devicePixelRatio);
    if ((running = moving)) movedAt = now;
    clearTimeout(timer);
    if (now - movedAt >= REST_MILLISECONDS || scale === devicePixelRatio) return devicePixelRatio;
    timer = setTimeout(schedule, REST_MILLISECONDS);
    return scale;
  };
}
