"use strict";

// A picture drawn for a laptop is unreadable on a phone, so ask the kernel for a narrower one.
const phone = matchMedia("(max-width: 520px)");

function reportScreen() {
  for (const box of document.querySelectorAll(".bl-phone input")) {
    if (box.checked !== phone.matches) box.click();
  }
}

// Some pictures start by showing the answer to the prediction above them.
function coverAnswer(prediction, panel) {
  const view = panel.querySelector(".bl-view");
  const picture = [...view.children];
  const button = document.createElement("button");
  button.className = "bl-uncover";
  button.innerHTML = "<b>This picture shows the answer.</b> Predict first, or press here to see it.";
  const uncover = () => {
    if (document.activeElement === button) Object.assign(view, { tabIndex: -1 }).focus();
    picture.forEach((part) => (part.inert = false));
    button.remove();
  };
  picture.forEach((part) => (part.inert = true));
  view.append(button);
  button.addEventListener("click", uncover);
  prediction.addEventListener("click", ({ target }) => target.matches("input") && uncover(), true);
  const controls = panel.querySelector(".bl-controls");
  controls?.addEventListener("pointerdown", uncover, true);
  controls?.addEventListener("keydown", ({ key }) => /Tab|Shift/.test(key) || uncover(), true);
}

const covered = new WeakSet();

function coverAnswers() {
  for (const prediction of document.querySelectorAll(".bl-covers")) {
    if (covered.has(prediction)) continue;
    const outputs = [...document.querySelectorAll(".bl-output")];
    const later = outputs.slice(outputs.indexOf(prediction.closest(".bl-output")) + 1);
    // Cards appear in no fixed order. One that is still to come may be the picture.
    const next = later.find((cell) => !cell.querySelector(".bl-printed, .bl-report, .bl-question"));
    const panel = next?.querySelector(".bl-explore:has(img)");
    if (!panel) continue;
    covered.add(prediction);
    if (!prediction.querySelector("input:checked")) coverAnswer(prediction, panel);
  }
}

phone.addEventListener("change", reportScreen);
addEventListener("DOMContentLoaded", () => {
  new MutationObserver(() => {
    reportScreen();
    coverAnswers();
  }).observe(document.body, { childList: true, subtree: true });
});
