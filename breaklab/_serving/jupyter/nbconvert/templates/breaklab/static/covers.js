"use strict";

// Some pictures start by showing the answer to the prediction above them. So do the captions, the
// tables and the "What you should see" that follow. All are covered until the reader has guessed.
const covers = (() => {
  const lifted = new WeakSet();  // the cells of predictions
  const predictions = () => [...document.querySelectorAll("main > :has(> .bl-covers)")];

  function markWhatToSee(prose) {
    const first = [...prose.children].find((part) => part.textContent.startsWith("What you should see"));
    if (!first) return;
    const [section, words] = [document.createElement("div"), document.createElement("div")];
    section.className = "bl-should-see";
    first.before(section);
    // A formula, and the words that lead to it, are the lesson going on.
    const goesOn = (part) => part.matches("h2, h3") || part.nextElementSibling?.textContent.startsWith("$$");
    do words.append(section.nextElementSibling);
    while (section.nextElementSibling && !goesOn(section.nextElementSibling));
    section.append(words);
  }

  function revealing(prediction) {
    const parts = [];
    for (let cell = prediction.nextElementSibling; cell; cell = cell.nextElementSibling) {
      parts.push(...cell.querySelectorAll(".bl-panel > .bl-view, .bl-should-see"));
      if (cell.querySelector(".bl-should-see, .bl-question, h2")) break;
    }
    return parts;
  }

  function buttonFor(part) {
    const button = document.createElement("button");
    const picture = part.parentNode.matches(".bl-explore");
    button.className = picture ? "bl-uncover" : "bl-uncover-too";
    button.innerHTML = picture
      ? "<b>This picture shows the answer.</b> Predict first, or press here to see it."
      : "This gives the answer too. Press to see it.";
    return button;
  }

  function update() {
    for (const prediction of predictions()) {
      if (prediction.querySelector("input:checked")) lifted.add(prediction);
      const covered = !lifted.has(prediction);
      for (const part of revealing(prediction)) {
        if (part.classList.contains("bl-covered") === covered) continue;
        if (!covered && part.lastChild === document.activeElement) {
          Object.assign(part, { tabIndex: -1 }).focus({ preventScroll: true });
        }
        if (!covered) part.lastChild.remove();
        for (const child of part.children) child.inert = covered && !child.matches(".bl-message");
        if (covered) part.append(buttonFor(part));
        part.classList.toggle("bl-covered", covered);
      }
    }
  }

  function liftOver(element) {
    const owns = (part) => (part.closest(".bl-panel") ?? part).contains(element);
    const prediction = predictions().find((each) => !lifted.has(each) && revealing(each).some(owns));
    if (!prediction) return;
    lifted.add(prediction);
    update();
  }

  addEventListener("click", ({ target }) => {
    if (target.closest(".bl-uncover, .bl-uncover-too")) liftOver(target);
    else if (target.matches(".bl-covers input")) update();
  }, true);
  for (const touch of ["pointerdown", "keydown", "input", "click"]) {
    addEventListener(touch, ({ target, key, pointerType, type }) => {
      if (!target.closest?.(".bl-controls") || /Tab|Shift/.test(key)) return;
      // A finger that lands anywhere but on a slider may only be scrolling.
      const landing = type === "pointerdown" && pointerType === "touch" && !target.closest(".noUi-target");
      if (!landing) liftOver(target);
    }, true);
  }

  return { markWhatToSee, update };
})();
