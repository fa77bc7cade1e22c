// Applies the server's changes (see surface.py) to the tree of elements.

// Where Panel draws one of its own objects, such as a chart.
kinds.slot = ({ el, key, layOut, onRemove }) => {
  el.append(h("slot", { name: key }));
  // From 1.11, Panel lays its objects out again only if the whole surface changes size.
  const observer = new ResizeObserver(layOut);
  observer.observe(el);
  onRemove(() => observer.disconnect());
};

function render({ model, el, view }) {
  // A shadow root of our own keeps Bokeh's style and ours apart.
  const host = el.appendChild(h("div"));
  const shadow = host.attachShadow({ mode: "open" });
  const mounts = new Map();
  const removal = new AbortController();
  if (model.guest) settleAsGuest(host, model, removal.signal);
  listenForKeys(model.guest ? host : document, shadow, removal.signal);
  model.on("remove", () => {
    removal.abort();
    for (const { cleanups } of mounts.values()) cleanups.forEach((cleanup) => cleanup());
  });

  let layoutTimer = 0;
  const layOut = () => {
    clearTimeout(layoutTimer);
    layoutTimer = setTimeout(() => removal.signal.aborted || view.invalidate_layout(), 100);
  };
  const setProps = (mount, props) => {
    mount.props = { ...mount.props, ...props };
    mount.context.el.hidden = Boolean(mount.props.hidden);
    if ("look" in props) mount.context.el.className = `${mount.kind} ${props.look}`;
    mount.update?.(mount.props);
  };
  const build = ({ key, kind, props, children }) => {
    if (!kind) return mounts.get(key).context.el;
    const cleanups = [];
    const context = {
      key,
      el: h("div", { class: kind }),
      send: (message) => model.send_msg(JSON.stringify([key, message])),
      place: () => {},
      layOut,
      onRemove: (cleanup) => cleanups.push(cleanup),
    };
    const mount = { kind, context, cleanups, update: kinds[kind](context, props) };
    mounts.set(key, mount);
    context.place(children.map(build));
    setProps(mount, props);
    return context.el;
  };
  const pieces = [];
  const apply = ({ root, key, props, children, message, remove, piece, last }) => {
    const mount = mounts.get(key);
    if (piece) pieces.push(piece);
    if (last) JSON.parse(pieces.splice(0).join("")).forEach(apply);
    else if (root) shadow.replaceChildren(h("style", {}, STYLE), build(root));
    else if (!mount) return;
    else if (props) setProps(mount, props);
    else if (children) mount.context.place(children.map(build));
    else if (remove) {
      mount.cleanups.forEach((cleanup) => cleanup());
      mounts.delete(key);
    } else if (message.save) saveFile(message.save);
    else if (message.copy) copyText(message.copy);
    else mount.context.receive(message);
  };

  // Panel draws its own objects as children of the host, and each shows through the slot of its key.
  model.on("holders", () => {
    const holders = model.get_child("holders");
    holders.forEach((holder, at) => {
      if (!holder || holder.slot) return;
      const [key] = model.holders[at].tags;
      holder.slot = key;
      model.send_msg(JSON.stringify([key, { placed: true }]));
    });
    arrange(host, holders.filter(Boolean));
  });

  // Panel defers what is sent before the page is ready, so a later batch can overtake it.
  const early = new Map();
  let due = null;
  const receive = (text) => {
    if (removal.signal.aborted) return;
    const [serial, changes] = JSON.parse(text);
    // A roll call, which is answered under a key that no element has.
    if (serial === null) return model.send_msg(JSON.stringify([-1, null]));
    early.set(serial, changes);
    if (due === null && changes.some((change) => change.root)) due = serial;
    while (early.has(due)) {
      const batch = early.get(due);
      early.delete(due++);
      batch.forEach(apply);
    }
  };
  model.on("msg:custom", receive);
  if (model.guest) model.on("mail", () => receive(model.mail));
  model.send_msg(JSON.stringify([null, matchMedia("(prefers-reduced-motion: reduce)").matches]));
}
