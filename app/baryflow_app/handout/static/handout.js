// The handout's page: the contents, and one lesson at a time.

const PLACES = ["text", "question", "stage", "prompt", "readings"];
const MORE_VALUES = "The slider stops at values solved beforehand. The app solves any.";
const MORE_CASES = "These are worked cases. The app has more: there you move things yourself, and the exact answer follows.";

const boxOf = (look, ...children) => mountElement("box", { look }, children);
const cardOf = (title, look, ...children) => mountElement("card", { title, look, aside: 0 }, children);
const buttonOf = (props, press) => mountElement("action", props, [], press);
const textOf = (words, look) => mountElement("text", { html: h("p", {}, words).innerHTML, look });

// A slider over numbers, or a choice among names. It calls `choose` with a position.
function caseControl({ cases, first, control: label, help }, choose) {
  if (typeof cases[0] === "string") {
    return [mountElement("segments", { label, help, options: cases, value: first }, [], ({ value }) => choose(value)), MORE_CASES];
  }
  const props = { label, help, live: true, stops: cases, low: cases[0], high: cases.at(-1), value: cases[first] };
  const slider = mountElement("slider", props, [], ({ value }) => {
    const gaps = cases.map((stop) => Math.abs(stop - value));
    const nearest = gaps.indexOf(Math.min(...gaps));
    slider.set({ value: cases[nearest] });
    choose(nearest);
  });
  return [slider, MORE_VALUES];
}

// Gives `fill` the cards of the three columns, and returns what takes the lesson away again.
function showLesson(lesson, { pool, cases }, fill) {
  const shown = Object.fromEntries(PLACES.map((place) => [place, []]));
  const [stageCard, controlCard] = [cardOf("", "grow"), cardOf("", "")];
  const show = (beat, seconds) => {
    for (const place of PLACES) shown[place] = replay(pool, shown[place], pool[beat.places[place]], seconds);
    stageCard.place([player.bar, ...shown.stage]);
    controlCard.place([steering, ...shown.prompt, more]);
    fill(shown.text, [...shown.question, stageCard], [controlCard, ...shown.readings]);
  };
  const player = beatPlayer(show, pool.some((value) => value.trail?.visible));
  player.bar.set({ hidden: cases.every((beats) => beats.length === 1) });
  let position = lesson.first;
  const [control, note] = caseControl(lesson, (chosen) => {
    if (chosen !== position) player.open(cases[(position = chosen)], lesson.restarts);
  });
  const [steering, more] = [mountElement("main-control", {}, [control]), textOf(note, "note more")];
  player.open(cases[position], true);
  return () => {
    player.stop();
    steering.remove();
    Object.values(shown).flat().forEach(dismantle);
  };
}

// The settings are kept after the # of the address, which a file on a disk may change.
const linkKeys = () => new URLSearchParams(location.hash.slice(1));
function setLinkKey(key, value) {
  const keys = linkKeys();
  keys.set(key, value);
  location.hash = keys;
}

// A button that switches one of the document's settings, and a function that reads it from the link.
function settingSwitch(key, [off, on], props) {
  const isOn = () => linkKeys().get(key) === on;
  const button = buttonOf({ ...props, look: "bare quiet" }, () => setLinkKey(key, isOn() ? off : on));
  document.querySelector("header").append(button.el);
  return () => {
    document.documentElement.dataset[key] = isOn() ? on : off;
    button.set({ pressed: isOn() });
    document.dispatchEvent(new Event("baryflow-theme"));
  };
}

// The lessons of one chapter at a time, and a function that marks the one on show.
function contentsOf(lessons) {
  const open = ({ name }) => setLinkKey("lesson", name);
  const chapters = [...new Set(lessons.map(({ chapter }) => chapter))];
  const choice = { label: "Chapter", help: "Go to a chapter’s first lesson.", look: "unlabelled", options: chapters, hidden: chapters.length < 2 };
  const tabs = mountElement("segments", choice, [], ({ value }) => open(lessons.find(({ chapter }) => chapter === chapters[value])));
  const links = lessons.map((lesson, at) => buttonOf({ label: `${at + 1}. ${lesson.title}`, help: "Open this lesson.", look: "quiet" }, () => open(lesson)));
  const mark = (current) => {
    const { chapter } = lessons[current];
    tabs.set({ value: chapters.indexOf(chapter) });
    links.forEach((link, at) => link.set({ pressed: at === current, hidden: lessons[at].chapter !== chapter }));
  };
  return [cardOf("", "", tabs, boxOf("column flush contents", ...links)), mark];
}

// deno-lint-ignore no-unused-vars -- handout.html calls it.
function openHandout(lessons) {
  let [current, close] = [-1, null];
  const turn = (by) => () => setLinkKey("lesson", lessons[current + by].name);
  const back = buttonOf({ label: "Previous lesson", help: "Go back one lesson.", symbol: "previous", look: "bare", keys: ["p", "PageUp"] }, turn(-1));
  const onward = buttonOf({ label: "Next lesson", help: "Go on to the next lesson.", symbol: "next", look: "bare primary", keys: ["n", "PageDown"] }, turn(1));
  const place = h("span", { class: "place", role: "status" });
  document.querySelector("header").append(h("nav", { "aria-label": "Lessons" }, back.el, onward.el, place));
  const [contents, markContents] = contentsOf(lessons);
  const [left, centre, right] = ["left", "centre", "right"].map((look) => boxOf(look));
  const fill = (text, middle, readings) => {
    left.place([contents, ...text]);
    centre.place(middle);
    right.place(readings);
  };
  const switches = [
    settingSwitch("presenter", ["false", "true"], { label: "Presenter mode", help: "Large type, for a projector.", symbol: "present", keys: ["f"] }),
    settingSwitch("theme", ["light", "dark"], { label: "Dark theme", help: "Switch between light and dark.", symbol: "moon", keys: ["t"] }),
  ];
  const main = document.querySelector("main");
  const bench = boxOf("bench screen", left, centre, right);

  const followLink = async () => {
    switches.forEach((follow) => follow());
    const name = linkKeys().get("lesson") ?? lessons[0].name;
    const found = lessons.findIndex((lesson) => lesson.name === name);
    if (found < 0) toast(`This handout has no lesson “${name}”.`);
    const wanted = found < 0 ? Math.max(current, 0) : found;
    if (wanted === current) return;
    current = wanted;
    const lesson = lessons[wanted];
    const recording = await readRecording(lesson.recording);
    if (wanted !== current) return;
    close?.();
    place.replaceChildren(h("b", {}, `${current + 1} of ${lessons.length}`), h("span", {}, lesson.title));
    document.title = `${lesson.title} · Baryflow`;
    markContents(current);
    back.set({ disabled: current === 0 });
    onward.set({ disabled: current === lessons.length - 1 });
    close = showLesson(lesson, recording, fill);
    arrange(main, [bench.el]);
    main.scrollTop = 0;
  };
  listenForKeys(document, document);
  addEventListener("hashchange", followLink);
  followLink();
}
