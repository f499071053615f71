"use strict";

// What a reader has done, in their browser and in the file that they can save. docs/progress.md
// describes the format. A change to it needs a new VERSION, and `parse` must still read the old.
const progress = (() => {
  const FORMAT = "breaklab-progress";
  const VERSION = 1;
  const MOST_CHARACTERS = 1_000_000;
  const MOST_MEGABYTES = 4;
  const KEY = /^(predict|exercise|setting)-[0-9a-f]{16}$/;
  const { reader } = document.currentScript.dataset;
  const slot = reader ? `${FORMAT}:${reader}` : FORMAT;
  const empty = () => ({ format: FORMAT, version: VERSION, lessons: {} });
  let unkept = null;  // this page's own copy, while the browser keeps none
  let trouble = "";

  const isRecord = (value) => value?.constructor === Object;
  const isTime = (value) => typeof value === "string" && !Number.isNaN(Date.parse(value));
  const isAnswer = ([key, answer]) =>
    KEY.test(key) && isRecord(answer) && isTime(answer.at) &&
    ["string", "number", "boolean"].includes(typeof answer.value) &&
    [undefined, "right", "wrong"].includes(answer.verdict);
  const isPlace = (place) =>
    place === null || (typeof place?.heading === "string" && place.share >= 0 && place.share <= 1 &&
      typeof place.share === "number");
  const isLesson = ([name, lesson]) =>
    !(name in Object.prototype) && isRecord(lesson) && isTime(lesson.at) && isPlace(lesson.place) &&
    Array.isArray(lesson.questions) && lesson.questions.every((key) => typeof key === "string" && KEY.test(key)) &&
    isRecord(lesson.answers) && Object.entries(lesson.answers).every(isAnswer);

  // An error's message follows the name of what was read.
  function parse(text) {
    let found;
    try {
      found = JSON.parse(text);
    } catch {
      throw Error(text.includes(FORMAT) ? "is damaged: it is cut short or garbled" : "is not breaklab's saved progress");
    }
    if (found?.format !== FORMAT) throw Error("is not breaklab's saved progress");
    if (Number.isInteger(found.version) && found.version > VERSION) {
      throw Error(`was saved by a newer breaklab (format ${found.version}; this one reads ${VERSION})`);
    }
    if (found.version !== VERSION || !isRecord(found.lessons)) throw Error("is damaged: its version or its lessons are missing");
    const [damaged] = Object.entries(found.lessons).find((lesson) => !isLesson(lesson)) ?? [];
    if (damaged !== undefined) throw Error(`is damaged in its part for “${damaged.slice(0, 60)}”`);
    return found;
  }

  // Tells the page to look again. `words` say what is wrong, if anything.
  function announce(words) {
    trouble = words;
    dispatchEvent(new Event("bl-progress"));
  }

  // Read afresh each time, since another tab may have written. What cannot be read is left as it is.
  function read() {
    if (unkept) return unkept;
    let text;
    try {
      text = localStorage.getItem(slot);
      return text === null ? empty() : parse(text);
    } catch (error) {
      unkept = empty();
      announce(text === undefined
        ? "This browser does not let the course keep your progress."
        : `The progress in this browser ${error.message}. It is left as it is, and nothing new is kept until you clear it.`);
      return unkept;
    }
  }

  function write(all) {
    if (unkept) {
      announce(trouble);
      return false;
    }
    try {
      const text = JSON.stringify(all);
      if (text.length > MOST_CHARACTERS) throw RangeError();
      localStorage.setItem(slot, text);
    } catch {
      announce("Your latest work was not kept: there is no room for it. Is a typed table very long?");
      return false;
    }
    announce("");
    return true;
  }

  function lesson(name) {
    const { lessons } = read();
    return Object.hasOwn(lessons, name) ? lessons[name] : { place: null, questions: [], answers: {} };
  }

  function update(name, changes) {
    const all = read();
    if (name in Object.prototype) return;
    all.lessons[name] = { ...lesson(name), ...changes, at: new Date().toISOString() };
    write(all);
  }

  const isDone = (key, answer) => (key.startsWith("predict") ? Boolean(answer) : answer?.verdict === "right");
  const done = ({ questions, answers }) => questions.filter((key) => isDone(key, answers[key])).length;
  const later = (ours, theirs) => (ours && Date.parse(ours.at) >= Date.parse(theirs.at) ? ours : theirs);

  // Joins the file to what is here. Where both have an answer, the later one stands.
  async function load(file) {
    if (file.size > MOST_MEGABYTES * 2 ** 20) throw Error(`is over ${MOST_MEGABYTES} MB, so it is not saved progress`);
    const text = await file.text().catch(() => Promise.reject(Error("could not be read")));
    const loaded = Object.entries(parse(text).lessons);
    const all = structuredClone(read());
    for (const [name, theirs] of loaded) {
      const ours = all.lessons[name];
      const answers = { ...ours?.answers };
      for (const [key, answer] of Object.entries(theirs.answers)) answers[key] = later(answers[key], answer);
      // A lesson with no place here must not erase the file's.
      const latest = later(ours, theirs);
      all.lessons[name] = { ...latest, place: latest.place ?? theirs.place, answers };
    }
    if (!write(all)) throw Error("cannot be kept in this browser");
    return loaded.length;
  }

  function asFile() {
    const all = read();
    let text = JSON.stringify(all, null, 1);
    try {
      if (unkept) text = localStorage.getItem(slot) ?? text;  // perhaps a newer breaklab can read it
    } catch {}
    return new Blob([text], { type: "application/json" });
  }

  function clear() {
    try {
      localStorage.removeItem(slot);
      unkept = null;
      announce("");
    } catch {}
  }

  // On a shared computer, a lesson left open in another tab must not go on showing the answers.
  addEventListener("storage", ({ key, newValue }) => {
    if (key !== slot && key !== null) return;
    if (newValue !== null) return dispatchEvent(new Event("bl-progress"));
    unkept = empty();
    location.reload();
  });

  return { read, lesson, update, isDone, done, load, asFile, clear, trouble: () => trouble };
})();
