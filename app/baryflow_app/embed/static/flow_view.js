// The frame of a FlowView (see flow_view.py), which also shows its notices.

kinds["flow-view"] = (context) => {
  context.place = (children) => context.el.prepend(...children);
  let lastNotice = -1;
  return ({ notices }) => {
    for (const [number, text] of notices) if (number > lastNotice) toast(text, 12, context.el);
    lastNotice = notices.at(-1)?.[0] ?? lastNotice;
  };
};
