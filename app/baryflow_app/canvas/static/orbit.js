// The side from which the visitor sees a stage that has a camera. pointer.js drags it.

const SPIN_SECONDS = 24;
const KEY_DEGREES = 7.5;

// `stage` gives repaint(). The server hears of the angles when they have come to rest.
function trackOrbit(context, canvas, stage) {
  let [home, turn, spin, told, timer, inSight] = [null, null, null, "null", 0, true];
  const camera = () => home && { ...home, ...turn, yaw: (turn ?? home).yaw + (spin?.degrees ?? 0) };
  const tell = () => {
    clearTimeout(timer);
    if (!home) return;
    const angles = turn || spin ? [camera().yaw, camera().pitch] : null;
    if (told === JSON.stringify(angles)) return;
    told = JSON.stringify(angles);
    context.send({ turn: angles, spinning: Boolean(spin) });
  };
  const set = (next) => {
    [turn, spin] = [next, null];
    clearTimeout(timer);
    timer = setTimeout(tell, 200);
    stage.repaint();
  };
  const turnBy = (yaw, pitch) =>
    set({ yaw: camera().yaw + home.gearing * yaw, pitch: Math.min(Math.max(camera().pitch + home.gearing * pitch, -90), 90) });
  const observer = new IntersectionObserver((entries) => {
    inSight = entries.at(-1).isIntersecting;
    if (spin) stage.repaint();
  });
  observer.observe(canvas);
  // Any press may ask for a picture of this view.
  for (const name of ["pointerdown", "keydown"]) document.addEventListener(name, tell, true);
  context.onRemove(() => {
    observer.disconnect();
    clearTimeout(timer);
    for (const name of ["pointerdown", "keydown"]) document.removeEventListener(name, tell, true);
  });

  return {
    camera,
    turned: () => Boolean(home && turn),
    reset: () => (turn || spin) && set(null),
    hold: () => spin && turnBy(0, 0),
    drag(from, to) {
      const degrees = 220 / Math.min(canvas.clientWidth, canvas.clientHeight);
      turnBy(degrees * (from[0] - to[0]), degrees * (to[1] - from[1]));
    },
    step: (way) => turnBy(-KEY_DEGREES * way[0], KEY_DEGREES * way[1]),
    hear(message) {
      if (JSON.stringify(home) !== JSON.stringify(message.camera)) {
        home = message.camera;
        canvas.toggleAttribute("data-orbit", Boolean(home));
        stage.repaint();
      }
      if ("turn" in message) set(message.turn && { yaw: message.turn[0], pitch: message.turn[1] });
      if (message.spin && spin) turnBy(0, 0);
      else if (message.spin) spin = { degrees: 0, share: 0, before: null };
    },
    // Moves a spin on, and says whether it wants another frame. It rests while it is out of sight.
    advance(now) {
      if (!spin || !home || !inSight) return false;
      spin.share += Math.min(now - (spin.before ?? now), 100) / 1000 / SPIN_SECONDS;
      spin.before = now;
      spin.degrees = -360 * (spin.share - Math.sin(2 * Math.PI * spin.share) / (2 * Math.PI));
      if (spin.share >= 1) set(turn);
      return true;
    },
  };
}
