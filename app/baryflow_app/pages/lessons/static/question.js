// A lesson's question. The answer is revealed in the browser, so that it works in the handout too.
kinds.question = ({ el }) => {
  const heading = h("h1", { class: "text heading" });
  const words = h("p", { class: "text", "aria-live": "polite" });
  let [asked, revealed] = [{}, false];
  const reveal = (now) => {
    revealed = now;
    showLabel(revealed ? "Hide" : "Reveal");
    button.ariaExpanded = revealed;
    words.classList.toggle("note", !revealed);
    const answer = [`${asked.answer} `, h("b", {}, asked.claim)];
    words.replaceChildren(...(revealed ? answer : ["Predict first."]));
  };
  const help = "Show or hide the answer.";
  const [button, showLabel] = makeButton({ label: "Reveal", help, keys: ["a"] }, () => reveal(!revealed));
  el.append(heading, h("div", { class: "answer" }, button, words));
  return (props) => {
    if (props.question === asked.question) return;
    // On a phone, the list from which it was chosen lies far below.
    if (asked.question) heading.scrollIntoView({ block: "nearest" });
    asked = props;
    heading.textContent = props.question;
    reveal(false);
  };
};
