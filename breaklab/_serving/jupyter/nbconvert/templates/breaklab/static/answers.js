"use strict";

// Keeps what the reader answers and types, and puts it back. The kernel marks each widget that is
// to be kept with a class made from its question. It judges a restored answer afresh.
const answers = (() => {
  const KEPT = "[class*=bl-keep-]";
  const UNKEPT = "bl-unkept";  // for as long as it may hold something from a reader's file
  const replies = new Map();  // for each question, the models in which the kernel writes
  const filled = new Set();
  const keyIn = (classes) => [...classes].find((name) => name.startsWith("bl-keep-"))?.slice("bl-keep-".length);
  const lessonName = () => document.body.dataset.lesson;
  const kept = () => progress.lesson(lessonName()).answers;

  function verdictOn(key, value) {
    const page = document.createElement("template");
    page.innerHTML = (replies.get(key) ?? []).map((reply) => reply.get("value")).join("");
    const judged = page.content.querySelector("[data-answer]");
    return judged?.dataset.answer === value ? ["right", "wrong"].find((tone) => judged.querySelector(`.bl-${tone}`)) : undefined;
  }

  function keep(key, value) {
    const all = kept();
    const [before, verdict] = [all[key], verdictOn(key, value)];
    const same = before?.value === value;
    if (value === undefined || (same && (!verdict || verdict === before.verdict))) return;
    all[key] = { value, verdict, at: same ? before.at : new Date().toISOString() };
    save({ answers: all });
  }

  const wasChecked = (key, answer) => key.startsWith("predict") && answer.verdict;

  function fillIn(cell) {
    standIns.drawGrids(cell);
    const widgets = [...cell.querySelectorAll(`${KEPT}[data-model]`)];
    // A workbench is told, so that it works its problem out once, and not after every value.
    const form = widgets.some((each) => keyIn(each.classList) in kept()) ? cell.querySelector(".bl-form") : null;
    const tell = (event) => form && models.act(cell.dataset.card, (card) => card.send({ event }));
    form?.classList.add("bl-restoring");
    tell("restoring");
    for (const widget of widgets) {
      const key = keyIn(widget.classList);
      const answer = kept()[key];
      filled.add(key);
      if (!answer) continue;
      standIns.show(widget, answer.value);
      models.change(widget.dataset.model, answer.value);
      if (wasChecked(key, answer)) models.act(cell.querySelector(".widget-button").dataset.model, models.press);
    }
    tell("restored");
  }

  async function attach(cell) {
    const card = models.within(await models.get(cell.dataset.card));
    for (const model of card) {
      const key = keyIn(model.get("_dom_classes") ?? []);
      if (!key) continue;
      const answer = kept()[key];
      if (answer && !filled.has(key)) {  // it had no stand-in
        models.set(model, answer.value);
        if (wasChecked(key, answer)) models.press(card.find((each) => each.name === "ButtonModel"));
      }
      const isPrivate = (classes) => classes.includes(UNKEPT);
      const note = () => isPrivate(model.get("_dom_classes")) || keep(key, models.valueOf(model));
      model.on("change:value change:index", note);
      model.on("change:_dom_classes", () => isPrivate(model.previous("_dom_classes")) && note());
      if (key.startsWith("setting")) continue;
      replies.set(key, card.filter((each) => each.name === "HTMLMathModel"));
      const noteVerdict = () => keep(key, kept()[key]?.value);
      replies.get(key).forEach((reply) => reply.on("change:value", noteVerdict));
      noteVerdict();
    }
  }

  const questionsIn = (cell) => [...cell.querySelectorAll(`.bl-question ${KEPT}`)].map((each) => keyIn(each.classList));

  // Nothing is stored for a lesson that is only opened. One that has been edited is counted again.
  function count() {
    const { at, questions } = progress.lesson(lessonName());
    if (at && String(questions) !== String(questionsIn(document))) save({});
  }

  const save = (changes) => progress.update(lessonName(), { ...changes, questions: questionsIn(document) });

  // From the page too, so that nothing is lost with a kernel that is late or dead, or a half-typed table.
  function noteTyping({ target }) {
    const widget = target.closest(`${KEPT}:not(.${UNKEPT})`);
    if (widget && target.matches("input, select, textarea, .bl-sheet")) keep(keyIn(widget.classList), standIns.valueOf(target));
  }
  addEventListener("input", noteTyping);
  addEventListener("change", (event) => event.target.matches(".bl-sheet") && noteTyping(event));

  return { fillIn, attach, questionsIn, count, save };
})();
