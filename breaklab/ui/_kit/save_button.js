// The page's half of SaveButton, in uploads_and_downloads.py.
function initialize({ model }) {
  model.on("msg:custom", ({ name }, buffers) => {
    if (!name) return model.send({ event: "save" });
    const href = URL.createObjectURL(new Blob(buffers, { type: "application/octet-stream" }));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  });
}

function render({ model, el }) {
  const button = document.createElement("button");
  Object.assign(button, { className: "jupyter-button", textContent: model.get("description") });
  button.addEventListener("click", () => model.send({ event: "click" }));
  el.append(button);
}

export default { initialize, render };
