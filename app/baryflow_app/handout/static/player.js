// A play bar over the beats of one case (see recording.py).

const SPEEDS = new Map([["¼×", 0.25], ["½×", 0.5], ["1×", 1], ["2×", 2], ["4×", 4]]);
const SEEK_SECONDS = 0.12;
const CASE_SECONDS = 0.3;

// `show(beat, seconds)` draws a beat, where seconds(node) is how long a stage takes to get there.
// deno-lint-ignore no-unused-vars -- handout.js uses it.
function beatPlayer(show, hasTrails) {
  let [beats, index, playing, speed, timer] = [[], 0, false, 1, 0];
  const last = () => beats.length - 1;
  const asRecorded = (node) => node.seconds / speed;

  const describeState = () => {
    const { iteration } = beats[index];
    const state = index === last() ? "replay" : playing ? "pause" : "play";
    bar.set({ state, index, reached: last(), iteration: iteration ?? index });
    bar.el.inert = !last();
    bar.el.querySelector(".counter").hidden = iteration === null;
  };
  const play = (wanted) => {
    clearTimeout(timer);
    playing = wanted && index < last();
    if (playing) timer = setTimeout(() => go(index + 1, asRecorded, true), (1000 * beats[index].stay) / speed);
    describeState();
  };
  const go = (goal, seconds, thenPlay = false) => {
    goal = Math.min(Math.max(goal, 0), last());
    // A stage draws trails through the places that it was shown.
    if (hasTrails) for (const beat of beats.slice(index + 1, goal)) show(beat, () => 0);
    index = goal;
    show(beats[index], seconds);
    play(thenPlay);
  };
  const seek = (goal, thenPlay) => go(goal, () => SEEK_SECONDS, thenPlay);
  const actions = {
    toggle: () => (index === last() ? seek(0, true) : playing ? play(false) : go(index + 1, asRecorded, true)),
    step: () => go(index + 1, asRecorded),
    back: () => seek(index - 1),
    reset: () => seek(0),
    seek: (message) => seek(message.index),
  };
  const speeds = { label: "Speed", help: "How fast the recording is played.", look: "unlabelled", options: [...SPEEDS.keys()], value: 2 };
  const pace = mountElement("select", speeds, [], ({ value }) => (speed = [...SPEEDS.values()][value]));
  const bar = mountElement("play-bar", { state: "play", index: 0, reached: 0 }, [pace], (message) => actions[message.action](message));

  return {
    bar,
    stop: () => clearTimeout(timer),
    open(next, fromStart) {
      const plays = fromStart && !matchMedia("(prefers-reduced-motion: reduce)").matches;
      [beats, index] = [next, -1];
      go(plays ? 0 : last(), () => (fromStart ? 0 : CASE_SECONDS), plays);
    },
  };
}
