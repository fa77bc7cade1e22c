// Watches the page's WebSocket: says why a first connection failed, and reloads after a lost one.
// It runs before Bokeh, which reports neither to a page whose session never opened.

const connection = { lost: false };
(() => {
  const serverAnswers = () =>
    fetch("static/js/bokeh.min.js", { method: "HEAD", cache: "no-store" }).then(({ ok }) => ok, () => false);

  // The URL holds the view and the tab's storage the inputs, so a reload brings both back.
  const reloadWhenServerReturns = async () => {
    do await new Promise((resolve) => setTimeout(resolve, 1000 + 2000 * Math.random()));
    while (!(await serverAnswers()));
    location.reload();
  };

  const explain = (cause) => {
    const notice = document.getElementById(cause);
    const port = location.port || (location.protocol === "https:" ? 443 : 80);
    for (const name of notice.querySelectorAll("var")) name.textContent = `${location.hostname}:${port}`;
    notice.hidden = false;
    document.querySelector(".splash").classList.add("failed");
  };

  const closed = async (opened) => {
    connection.lost = true;
    if (document.querySelector(".splash").hidden) {
      // Whatever was drawn or typed from now on would be lost.
      document.getElementById("app").inert = true;
      explain("dropped");
    } else if (await serverAnswers()) return explain(opened ? "expired" : "refused");
    else explain("unreachable");
    reloadWhenServerReturns();
  };

  let leaving = false;
  addEventListener("pagehide", () => (leaving = true));
  addEventListener("pageshow", (event) => event.persisted && location.reload());
  window.WebSocket = class extends WebSocket {
    constructor(address, protocols) {
      super(address, protocols);
      if (protocols?.[0] !== "bokeh") return;
      let opened = false;
      this.addEventListener("open", () => (opened = true));
      // Of several server processes, one may give the page and another, which is full, the session.
      const reloadIfEmpty = () => window.Bokeh?.documents[0]?.roots().length === 0 && location.reload();
      this.addEventListener("open", () => setInterval(reloadIfEmpty, 3000));
      this.addEventListener("close", () => leaving || closed(opened));
    }
  };
})();
