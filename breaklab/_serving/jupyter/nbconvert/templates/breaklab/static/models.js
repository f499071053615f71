"use strict";

// The widgets' models, which Voila keeps in step with the kernel. What is done to one before they
// have come is done as soon as they do, in the same order.
const models = (() => {
  let waiting = [];
  const until = async (condition) => {
    while (!condition()) await new Promise((resume) => setTimeout(resume, 15));
    return condition();
  };
  const manager = () => until(() => window.jupyterapp?.widgetManager);
  const get = (id) => window.jupyterapp.widgetManager.get_model(id);
  const within = (model) => [model, ...(model.get("children") ?? []).flatMap(within)];

  // A list's value is its chosen label, which outlasts a change in the order of the options.
  const valueOf = (model) =>
    model.has("_options_labels") ? model.get("_options_labels")[model.get("index")] : model.get("value");

  function set(model, value) {
    const labels = model.get("_options_labels");
    const columns = model.name === "AnyModel" && model.get("columns");
    // A table may have been kept in its older form, which the kernel does not read.
    if (columns) model.set("value", gridText.write(gridText.read(String(value), columns), columns));
    else if (labels?.includes(value)) model.set("index", labels.indexOf(value));
    else if (!labels && typeof value === typeof model.get("value")) model.set("value", value);
    model.save_changes();
  }

  const press = (model) => model.send({ event: "click" });

  // ipywidgets holds a second value back until the first is answered, and a press would overtake it.
  function change(id, value) {
    waiting &&= waiting.filter((earlier) => earlier.changes !== id);
    return act(id, (model) => set(model, value), id);
  }

  async function act(id, action, changes) {
    if (waiting) waiting.push({ id, action, changes });
    else action(await get(id));
  }

  async function arrive() {
    await until(() => window.jupyterapp?.widgetManager?.restoredStatus);
    while (waiting.length) {
      const { id, action } = waiting.shift();
      await get(id).then(action).catch(console.error);
    }
    waiting = null;
  }

  return { manager, arrive, get, within, valueOf, set, press, change, act };
})();
