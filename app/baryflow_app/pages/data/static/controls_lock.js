// Disables every control inside it at once, and takes no room of its own.
kinds["controls-lock"] = (context) => {
  const fields = h("fieldset", { role: "none" });
  context.el.append(fields);
  context.place = (children) => arrange(fields, children);
  return ({ disabled }) => (fields.disabled = disabled);
};
