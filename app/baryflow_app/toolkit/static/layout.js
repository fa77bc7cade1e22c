// Boxes, cards, folds, menus and text.

kinds.box = (context, { columns }) => {
  if (columns) context.el.style.setProperty("--columns", columns);
  context.place = (children) => arrange(context.el, [...children, ...context.el.querySelectorAll(":scope > .dock")]);
};

kinds.card = (context, { aside }) => {
  const title = h("h2");
  const head = h("header");
  context.place = (children) => {
    arrange(head, [title, ...children.slice(0, aside)]);
    arrange(context.el, [head, ...children.slice(aside)]);
  };
  return (props) => {
    title.textContent = props.title;
    title.hidden = !props.title;
    head.hidden = !props.title && !aside;
  };
};

kinds.fold = (context, { title, help, open }) => {
  const summary = h("summary", {}, icon("next"), title);
  describe(summary, help);
  const body = h("div", { class: "box column" });
  context.el.append(h("details", { open }, summary, body));
  context.place = (children) => arrange(body, children);
};

kinds.menu = (context, { label, help, symbol }) => {
  const list = h("div", { class: "menu-list", popover: true });
  const opener = h("button", { class: "button" }, symbol && icon(symbol), h("span", {}, label));
  opener.popoverTargetElement = list;
  describe(opener, help);
  list.addEventListener("beforetoggle", () => {
    const box = opener.getBoundingClientRect();
    const below = box.top < innerHeight / 2;
    list.style.right = `${Math.max(8, document.documentElement.clientWidth - box.right)}px`;
    list.style.top = below ? `${box.bottom + 6}px` : "auto";
    list.style.bottom = below ? "auto" : `${innerHeight - box.top + 6}px`;
  });
  context.el.append(opener, list);
  context.place = (children) => arrange(list, children);
};

// The server escapes everything that is not markup of its own.
kinds.text = ({ el }, { look }) => {
  if (look === "error") el.setAttribute("role", "alert");
  return ({ html }) => {
    el.innerHTML = html;
  };
};
