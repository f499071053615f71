"use strict";

// The index: how far each lesson has come, where to continue, and saving, loading and clearing.
(() => {
  const byId = (id) => document.getElementById(id);
  const begin = document.querySelector(".bl-begin");
  const untouched = { href: begin.href, textContent: begin.textContent };
  const tiles = [...document.querySelectorAll("a[data-lesson]")];
  const isFinished = (lesson) => lesson.questions.length > 0 && progress.done(lesson) === lesson.questions.length;
  const of = (tile) => progress.lesson(tile.dataset.lesson);

  function say(words, tone) {
    Object.assign(byId("bl-said"), { textContent: words, className: `bl-${tone}`, hidden: !words });
  }

  function show() {
    for (const tile of tiles) {
      const lesson = of(tile);
      const [done, all] = [progress.done(lesson), lesson.questions.length];
      const row = tile.querySelector(".bl-so-far");
      row.hidden = !all;
      Object.assign(row.firstElementChild, { value: done, max: all || 1 });
      row.lastElementChild.textContent = isFinished(lesson) ? "✓ Done" : `${done} of ${all} questions`;
      for (const stop of document.querySelectorAll(`.bl-paths a[href="${tile.getAttribute("href")}"]`)) {
        stop.classList.toggle("bl-done", isFinished(lesson));
      }
    }
    const [last] = tiles.filter((tile) => of(tile).at).sort((a, b) => Date.parse(of(b).at) - Date.parse(of(a).at));
    const onward = [...tiles.slice(tiles.indexOf(last)), ...tiles];
    const next = last && (onward.find((tile) => !isFinished(of(tile))) ?? last);
    Object.assign(begin, next ? { href: next.href, textContent: `Continue with ${next.dataset.title}` } : untouched);
    if (progress.trouble()) say(progress.trouble(), "refused");
  }

  byId("bl-save").addEventListener("click", () => {
    const link = { href: URL.createObjectURL(progress.asFile()), download: "breaklab-progress.json" };
    Object.assign(document.createElement("a"), link).click();
  });
  byId("bl-load").addEventListener("click", () => byId("bl-file").click());
  byId("bl-file").addEventListener("change", async ({ target }) => {
    const [file] = target.files;
    if (!file) return;
    try {
      const lessons = await progress.load(file);
      say(`Loaded ${file.name}, with ${lessons} lesson${lessons === 1 ? "" : "s"}. ` +
        "Where a question had been answered here too, the later answer stands.", "agreed");
    } catch (error) {
      say(`${file.name} ${error.message}. Nothing was changed.`, "refused");
    }
    target.value = "";  // or the same file could not be chosen again
  });
  byId("bl-clear").addEventListener("click", () => {
    if (!confirm("Remove all your answers, tables and places from this browser? A saved file is not touched.")) return;
    progress.clear();
    say("Cleared. This browser now holds nothing of yours.", "agreed");
  });
  addEventListener("bl-progress", show);
  addEventListener("pageshow", show);
  show();
})();
