// The frame around every page (see shell.py).

// The pages stand in a row under their groups' names, or in a menu where the row would not fit.
function navigation(groups, go) {
  const list = h("div", { class: "groups", popover: true });
  const current = h("span");
  const opener = h("button", { class: "button" }, current, icon("next"));
  opener.popoverTargetElement = list;
  const links = new Map();
  const addLink = ({ name, title, help }) => {
    const link = h("a", { href: `?page=${name}` }, title);
    link.onclick = (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      list.togglePopover(false);
      go(name);
    };
    describe(link, help);
    links.set(name, link);
    return link;
  };
  for (const [group, pages] of Object.entries(groups)) {
    const name = h("small", { "aria-hidden": "true" }, group);
    list.append(h("div", { role: "group", "aria-label": group }, name, h("div", {}, ...pages.map(addLink))));
  }
  const show = (page) => {
    links.forEach((link, name) => (link.ariaCurrent = name === page ? "page" : null));
    current.textContent = links.get(page).textContent;
    opener.ariaLabel = `${current.textContent}: choose another page`;
    document.title = `${current.textContent} · Baryflow`;
  };
  return [h("nav", { "aria-label": "Pages" }, opener, list), show];
}

kinds.shell = (context, { groups }) => {
  const go = (page) => context.send({ page, settings: tabStorage.get(`settings of ${page}`) });
  const [nav, showPage] = navigation(groups, go);
  const brand = document.querySelector(".splash .brand").cloneNode(true);
  const [header, main] = [h("header"), h("main")];
  const wait = h("aside", { "aria-label": "Notice", hidden: true });
  context.el.append(header, wait, main);
  context.place = ([content, ...switches]) => {
    arrange(header, [brand, nav, ...switches]);
    arrange(main, [content]);
  };
  document.querySelector(".splash").hidden = true;
  addEventListener("popstate", () => location.reload());

  let shownPage = null;
  let lastNotice = -1;
  // Browsers refuse more than a few history changes a second.
  const replaceUrl = throttle((url) => history.replaceState(null, "", url), 300);
  return ({ page, query, settings, theme, presenter, notices, waiting }) => {
    Object.assign(wait, { textContent: waiting, hidden: !waiting });
    const url = location.pathname + (query && `?${query}`);
    if (shownPage === null || shownPage === page) replaceUrl(url);
    else {
      replaceUrl.drop();
      history.pushState(null, "", url);
    }
    shownPage = page;
    tabStorage.set(`settings of ${page}`, settings);
    showPage(page);
    const { dataset } = document.documentElement;
    if (dataset.theme !== theme || dataset.presenter !== String(presenter)) {
      Object.assign(dataset, { theme, presenter });
      document.dispatchEvent(new Event("baryflow-theme"));
    }
    for (const [number, text] of notices) if (number > lastNotice) toast(text);
    lastNotice = notices.at(-1)?.[0] ?? lastNotice;
  };
};
