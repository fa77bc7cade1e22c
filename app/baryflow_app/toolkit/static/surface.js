// Applies the server's changes (see surface.py) to the tree of elements.

// Where Panel draws one of its own objects, such as a chart.
kinds.slot = () => {};

function render({ model, view, el }) {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(document.getElementById("baryflow-style").textContent);
  el.getRootNode().adoptedStyleSheets = [sheet];
  const mounts = new Map();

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
      onRemove: (cleanup) => cleanups.push(cleanup),
    };
    const mount = { kind, context, cleanups, update: kinds[kind](context, props) };
    mounts.set(key, mount);
    context.place(children.map(build));
    setProps(mount, props);
    return context.el;
  };
  const apply = ({ root, key, props, children, message, remove }) => {
    const mount = mounts.get(key);
    if (root) el.replaceChildren(build(root));
    else if (props) setProps(mount, props);
    else if (children) mount.context.place(children.map(build));
    else if (remove) {
      mount.cleanups.forEach((cleanup) => cleanup());
      mounts.delete(key);
    } else if (message.save) saveFile(message.save);
    else if (message.copy) copyText(message.copy);
    else mount.context.receive(message);
  };

  // Each Panel object is a layout root of its own. As a child of this view, Bokeh could lay it out
  // before its slot has been filled.
  Object.defineProperty(view, "child_models", { value: [] });
  const fillSlots = () => {
    for (const holder of model.holders) {
      const slot = mounts.get(holder.tags[0]);
      if (!slot || slot.filled) continue;
      slot.filled = Bokeh.index.build_view(holder).then((drawing) => {
        const remove = () => (Bokeh.index.delete(drawing), drawing.remove());
        if (!slot.context.el.isConnected) return remove();
        slot.context.onRemove(remove);
        drawing.render_to(slot.context.el);
      });
    }
  };
  model.on("msg:custom", (text) => JSON.parse(text).forEach(apply));
  model.on("holders", fillSlots);
  model.send_msg(JSON.stringify([null, null]));
}

window.baryflow = { render };
