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
  const most = Number(button.className.match(/bl-several-(\d+)/)?.[1] ?? 1);
  const chooser = Object.assign(document.createElement("input"), { type: "file", accept: endings.join(), multiple: most > 1 });

  function refuse(words) {
    const message = document.createElement("div");
    Object.assign(message, { className: "bl-notice bl-error bl-too-large", role: "alert", textContent: words });
    buttons()[position].after(message);
  }

  chooser.addEventListener("change", async () => {
    const files = [...chooser.files];
    if (!files.length) return;
    buttons()[position].parentNode.querySelector(".bl-too-large")?.remove();
    if (files.length > most) return refuse(`Those are more than ${most} files, and were not sent.`);
    if (files.reduce((sum, file) => sum + file.size, 0) > megabytes * 2 ** 20) {
      if (files.length > 1) return refuse(`Those files come to more than the limit of ${megabytes} MB, and were not sent.`);
      return refuse(`${files[0].name} is larger than the limit of ${megabytes} MB, and was not sent.` +
        (most > 1 || button.closest(".bl-form") ? "" : " Remove the columns that are not needed, and save it again."));
    }
    const value = [];
    for (const file of files) {
      const { name, type, size, lastModified: last_modified } = file;
      const content = await file.arrayBuffer().catch(() => null);
      if (!content) return refuse(`The browser could not read ${most > 1 ? name : "that file"}. Choose it again.`);
      value.push({ name, type, size, last_modified, content });
    }
    models.act(cell.dataset.card, (card) => {
      const model = models.within(card).filter((each) => each.name === "FileUploadModel")[position];
      model.set({ value, error: "" });
      model.save_changes();
    });
  });
  chooser.click();
}, true);
