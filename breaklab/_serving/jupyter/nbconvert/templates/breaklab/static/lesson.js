"use strict";

// The template calls these as the page arrives. With a lesson that was run ahead, all its cells
// come before its kernel. With any other notebook, each comes when it has been run.

function cellArrived(done, total) {
  Object.assign(document.querySelector("#bl-loading progress"), { max: total + 1, value: done });
  for (const cell of document.querySelectorAll(".bl-arriving")) {
    if (cell.matches(".bl-prose")) {
      contents.add(cell);
      covers.markWhatToSee(cell);
    } else {
      answers.fillIn(cell);
    }
    folds.add(cell);
    cell.classList.remove("bl-arriving");
  }
  covers.update();
}

function lessonArrived() {
  contents.begin();
}

function breaklabPlace(place) {
  const words = place === 1 ? "You are next." : `You are number ${place} in line.`;
  const shown = document.querySelector("#bl-loading b");
  if (shown.textContent !== words) shown.textContent = words;
}

async function connect() {
  document.querySelector("#bl-loading b").textContent = "";
  kernel.watch();
  await cards.bringToLife((cell) => {
    covers.update();
    fitToScreen(cell);
  });
  answers.count();
  contents.markDone();
  document.getElementById("bl-loading").remove();
}

// Voila's own script calls these.
window.voila_heartbeat = () => {};
window.voila_finish = () => {};
