"use strict";

// A cell that opens with the heading "### Going deeper: …" is folded away, with every cell up to
// the next step or the next such heading.
const folds = (() => {
  let latest = null;  // the fold that arriving cells belong to

  function show({ button, parts }) {
    for (const part of parts) part.classList.toggle("bl-folded", button.ariaExpanded === "false");
  }

  function begin(heading) {
    heading.querySelector(".anchor-link")?.remove();
    const button = Object.assign(document.createElement("button"), { type: "button", ariaExpanded: "false" });
    button.append(...heading.childNodes);
    heading.append(button);
    heading.classList.add("bl-deeper");
    const fold = { button, parts: [...heading.parentNode.children].slice(1) };
    button.addEventListener("click", () => {
      button.ariaExpanded = String(button.ariaExpanded === "false");
      show(fold);
    });
    return fold;
  }

  function add(cell) {
    const heading = cell.querySelector(".bl-prose > h3:first-child");
    if (heading?.textContent.startsWith("Going deeper")) latest = begin(heading);
    else if (cell.querySelector(".bl-prose > h2")) latest = null;
    else latest?.parts.push(cell);
    if (latest) show(latest);
  }

  return { add };
})();
