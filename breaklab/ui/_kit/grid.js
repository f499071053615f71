const sheets = {
  render({ model, el }) {
    const box = el.appendChild(document.createElement("textarea"));
    const show = () => (box.value = model.get("value"));
    model.on("change:value", show);
    box.onchange = () => (model.set("value", box.value), model.save_changes());
    show();
  },
};
