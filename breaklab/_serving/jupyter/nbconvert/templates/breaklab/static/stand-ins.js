"use strict";

// The plain controls that stand in for a card's widgets, and pass on what the reader does to them.
const standIns = (() => {
  let pressed = null;  // the element under a pointer that is down
  const unsent = new WeakSet();
  const modelOf = (element) => element.closest?.("[data-model]")?.dataset.model;
  const editorOf = (element) => element.closest(".bl-sheet")?.editor;

  function drawGrids(cell) {
    for (const grid of cell.querySelectorAll("[data-grid]")) new GridEditor(grid, JSON.parse(grid.dataset.grid));
  }

  function valueOf(field) {
    if (editorOf(field)) return editorOf(field).text;
    if (field.type === "checkbox") return field.checked;
    if (field.type === "radio") return field.closest("label").textContent;
    if (field.tagName === "SELECT") return field.selectedOptions[0]?.textContent;
    if (field.type !== "range") return field.value;
    return field.dataset.base ? field.dataset.base ** field.value : field.valueAsNumber;
  }

  function writeReadout(track) {
    const [, digits, kind] = track.dataset.format.match(/(\d*)(\w)$/);
    const value = valueOf(track);
    const text = kind === "r" ? value.toPrecision(digits) : value.toFixed(digits || 0);
    track.nextElementSibling.textContent = text.replace("-", "−");
  }

  function show(widget, value) {
    const editor = widget.querySelector(".bl-sheet")?.editor;
    if (editor) return editor.show({ value: String(value) });
    for (const field of widget.querySelectorAll("input, option, textarea")) {
      if (field.tagName === "OPTION") field.selected ||= field.textContent === value;
      else if (field.type === "radio") field.checked = valueOf(field) === value;
      else if (field.type === "checkbox") field.checked = value === true;
      else field.value = field.dataset.base ? Math.log(value) / Math.log(field.dataset.base) : value;
      if (field.type === "range") writeReadout(field);
    }
  }

  function pass({ target: field, type }) {
    if (!modelOf(field)) return;
    if (field.type === "range") writeReadout(field);
    // As with the real ones, text is sent on Enter or on leaving its box.
    if (type === "input" && /^text/.test(field.type)) return unsent.add(field);
    unsent.delete(editorOf(field) ? document.activeElement : field);
    models.change(modelOf(field), valueOf(field));
  }

  // So that the picture follows a slider that is being held, whose card must not yet be replaced.
  async function follow(cell) {
    for (const content of cell.querySelectorAll("[data-model] > .widget-html-content")) {
      const model = await models.get(modelOf(content));
      model.on("change:value", () => content.isConnected && (content.innerHTML = model.get("value")));
    }
  }

  const inUse = (cell) =>
    cell.contains(pressed) || (cell.contains(document.activeElement) && unsent.has(document.activeElement));

  addEventListener("input", pass);
  addEventListener("change", pass);
  addEventListener("focusout", ({ target }) => unsent.delete(target));
  addEventListener("click", ({ target }) => {
    if (!target.matches(".widget-button[data-model]")) return;
    target.classList.add("bl-heard");
    models.act(modelOf(target), models.press);
  });
  addEventListener("pointerdown", ({ target }) => {
    pressed = target;
    if (target.tagName === "SELECT") unsent.add(target);  // its list is open
  }, true);
  for (const end of ["pointerup", "pointercancel", "change"]) {
    addEventListener(end, ({ target }) => {
      if (end !== "change" || target === pressed) pressed = null;
    }, true);
  }
  // After a tap, the click comes a moment later than the finger leaves.
  addEventListener("pointerup", ({ target, pointerType }) => {
    if (pointerType !== "touch") return;
    pressed = target;
    setTimeout(() => pressed === target && (pressed = null), 400);
  });

  return { drawGrids, valueOf, show, follow, inUse };
})();
