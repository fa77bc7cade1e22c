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

// Fills the three columns after their fixed cards, and returns what takes the lesson away again.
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
  let position = lesson.first;
  const [control, note] = caseControl(lesson, (chosen) => {
    if (chosen !== position) player.open(cases[(position = chosen)], lesson.restarts);
  });
  const [steering, more] = [mountElement("main-control", {}, [control]), textOf(note, "note")];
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

function contentsOf(lessons) {
  const links = lessons.map(({ name, title, claim }, at) =>
    buttonOf({ label: `${at + 1}. ${title}`, help: claim, look: "quiet" }, () => setLinkKey("lesson", name))
  );
  const entries = lessons.flatMap(({ chapter }, at) => (chapter === lessons[at - 1]?.chapter ? links[at] : [textOf(chapter, "chapter"), links[at]]));
  return [cardOf("", "contents", boxOf("column flush", ...entries)), links];
}

// deno-lint-ignore no-unused-vars -- handout.html calls it.
function openHandout(lessons) {
  let [current, close] = [-1, null];
  const turn = (by) => () => setLinkKey("lesson", lessons[current + by].name);
  const back = buttonOf({ label: "Previous lesson", help: "Go back one lesson.", symbol: "previous", look: "bare", keys: ["p", "PageUp"] }, turn(-1));
  const onward = buttonOf({ label: "Next lesson", help: "Go on to the next lesson.", symbol: "next", look: "bare primary", keys: ["n", "PageDown"] }, turn(1));
  const claim = { el: h("h1", { class: "text heading" }) };
  const [contents, links] = contentsOf(lessons);
  const headline = cardOf("", "", boxOf("headline", claim, back, onward));
  const [left, centre, right] = ["left", "centre", "right"].map((look) => boxOf(look));
  const fill = (text, middle, readings) => {
    left.place([contents, ...text]);
    centre.place([headline, ...middle]);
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
    claim.el.textContent = `${current + 1}. ${lesson.claim}`;
    document.title = `${lesson.title} · Baryflow`;
    links.forEach((link, at) => link.set({ pressed: at === current }));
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
