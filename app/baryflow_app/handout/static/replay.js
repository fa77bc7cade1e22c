// Shows recorded pictures (see tape.py) with the app's own elements.

// One element, as a surface would make it. `send` hears what it would tell the server.
function mountElement(kind, first, children = [], send = () => {}) {
  const cleanups = [];
  const onRemove = (cleanup) => cleanups.push(cleanup);
  const context = { key: mountElement.count++, el: h("div", { class: kind }), send, place() {}, onRemove };
  const update = kinds[kind](context, first);
  let props = {};
  const mount = {
    kind,
    context,
    el: context.el,
    set(changes) {
      props = { ...props, ...changes };
      context.el.hidden = Boolean(props.hidden);
      if ("look" in changes) context.el.className = `${kind} ${props.look}`;
      update?.(props);
    },
    place: (mounts) => context.place(mounts.map(({ el }) => el)),
    remove: () => cleanups.forEach((cleanup) => cleanup()),
  };
  mount.place(children);
  mount.set(first);
  return mount;
}
mountElement.count = 0;

// deno-lint-ignore no-unused-vars -- handout.js uses it.
async function readRecording(base64) {
  const stream = new Blob([decode(base64)]).stream().pipeThrough(new DecompressionStream("gzip"));
  return await new Response(stream).json();
}

function dismantle(mount) {
  mount.children.forEach(dismantle);
  mount.remove();
}

// Send a stage the layers that differ from those it has.
function restage(pool, mount, { layers, bounds, camera }, seconds) {
  const had = mount.layers ?? {};
  const changed = Object.keys({ ...had, ...layers }).filter((name) => String(had[name]) !== String(layers[name]));
  // A stage unpacks its layers in place.
  const copies = (name) => (layers[name] ?? []).map((number) => structuredClone(pool[number]));
  mount.context.receive({ layers: Object.fromEntries(changed.map((name) => [name, copies(name)])), bounds, camera, seconds });
  mount.layers = layers;
}

// Bring `mounts` to the nodes of these numbers, and return those that now show them. Elements
// are kept where they can be, so that their points glide: for `seconds`, or else as recorded.
function replay(pool, mounts, numbers, seconds) {
  const shown = numbers.map((number, at) => {
    if (mounts[at]?.number === number) return mounts[at];
    const node = pool[number];
    const props = pool[node.props];
    const kept = mounts[at]?.kind === node.kind && mounts[at].label === props.label;
    const mount = kept ? mounts[at] : { ...mountElement(node.kind, props), label: props.label, children: [] };
    if (kept && mount.props !== node.props) mount.set({ hidden: false, ...props });
    Object.assign(mount, { number, props: node.props, children: replay(pool, mount.children, node.children, seconds) });
    mount.place(mount.children);
    if (node.kind === "stage") restage(pool, mount, node.message, kept ? seconds(node) : 0);
    else if (node.message) mount.context.receive(node.message);
    return mount;
  });
  mounts.filter((mount) => !shown.includes(mount)).forEach(dismantle);
  return shown;
}
