// The frame around every page (see shell.py).

kinds.shell = (context, { pages }) => {
  const links = pages.map(({ name, title, help }) => {
    const link = h("a", { href: `?page=${name}` }, title);
    link.onclick = (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      context.send({ page: name, settings: tabStorage.get(`settings of ${name}`) });
    };
    describe(link, help);
    return link;
  });
  const brand = document.querySelector(".splash .brand").cloneNode(true);
  const nav = h("nav", { "aria-label": "Pages" }, ...links);
  const [header, main] = [h("header"), h("main")];
  context.el.append(header, main);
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
  return ({ page, query, settings, theme, presenter, notices }) => {
    const url = location.pathname + (query && `?${query}`);
    if (shownPage === null || shownPage === page) replaceUrl(url);
    else {
      replaceUrl.drop();
      history.pushState(null, "", url);
    }
    shownPage = page;
    tabStorage.set(`settings of ${page}`, settings);
    pages.forEach(({ name, title }, position) => {
      links[position].ariaCurrent = name === page ? "page" : null;
      if (name === page) document.title = `${title} · Baryflow`;
    });
    const { dataset } = document.documentElement;
    if (dataset.theme !== theme || dataset.presenter !== String(presenter)) {
      Object.assign(dataset, { theme, presenter });
      document.dispatchEvent(new Event("baryflow-theme"));
    }
    for (const [number, text] of notices) if (number > lastNotice) toast(text);
    lastNotice = notices.at(-1)?.[0] ?? lastNotice;
  };
};
