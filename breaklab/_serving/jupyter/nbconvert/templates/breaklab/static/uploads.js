"use strict";

// The page chooses the file itself: the button may still be a stand-in, and a file over the limit
// would be dropped by the server unannounced.
addEventListener("click", (event) => {
  const button = event.target.closest?.(".bl-upload .widget-upload");
  if (!button) return;
  event.stopPropagation();
  const cell = button.closest("[data-card]");
  const buttons = () => [...cell.querySelectorAll(".widget-upload")];
  const position = buttons().indexOf(button);
  const [, megabytes] = button.className.match(/bl-limit-(\d+)/);
  const endings = button.className.match(/(?<=bl-accept-)\S+/g) ?? [];
  const chooser = Object.assign(document.createElement("input"), { type: "file", accept: endings.join() });

  function refuse(words) {
    const message = document.createElement("div");
    Object.assign(message, { className: "bl-notice bl-error bl-too-large", role: "alert", textContent: words });
    buttons()[position].after(message);
  }

  chooser.addEventListener("change", async () => {
    const [file] = chooser.files;
    if (!file) return;
    buttons()[position].parentNode.querySelector(".bl-too-large")?.remove();
    if (file.size > megabytes * 2 ** 20) {
      return refuse(`${file.name} is larger than the limit of ${megabytes} MB, and was not sent. ` +
        "Remove the columns that are not needed, and save it again.");
    }
    const content = await file.arrayBuffer().catch(() => null);
    if (!content) return refuse("The browser could not read that file. Choose it again.");
    models.act(cell.dataset.card, (card) => {
      const model = models.within(card).filter((each) => each.name === "FileUploadModel")[position];
      const { name, type, size, lastModified: last_modified } = file;
      model.set({ value: [{ name, type, size, last_modified, content }], error: "" });
      model.save_changes();
    });
  });
  chooser.click();
}, true);
