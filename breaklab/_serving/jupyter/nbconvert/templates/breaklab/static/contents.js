"use strict";

// The list of a lesson's steps, the address of each, and the reader's place among them.
const contents = (() => {
  const steps = [];
  const wide = matchMedia("(min-width: 1180px)");
  const list = () => document.getElementById("bl-contents");
  const lessonName = () => document.body.dataset.lesson;
  const belowMasthead = (heading) => parseFloat(getComputedStyle(heading).scrollMarginTop);
  const topOf = ({ heading }) =>
    heading === steps[0].heading ? 0 : heading.getBoundingClientRect().top + scrollY - belowMasthead(heading);
  const endOf = (step) => {
    const next = steps[steps.indexOf(step) + 1];
    return next ? topOf(next) : document.documentElement.scrollHeight;
  };
  let held = null;  // a place to stay at while the page above it settles
  let heldAt = 0;
  let moved = false;

  function add(prose) {
    for (const heading of prose.querySelectorAll(steps.length ? "h2" : "h1, h2")) {
      heading.querySelector(".anchor-link")?.remove();
      const title = heading.textContent.trim();
      const number = title.match(/^(\d+)\./)?.[1];
      const words = title.toLowerCase().match(/[\p{L}\d]+/gu)?.join("-") ?? "part";
      let address = heading.matches("h1") ? "start" : number ? `step-${number}` : words;
      if (document.getElementById(address)) address += `-${steps.length}`;
      // The heading keeps the id that JupyterLab gives it too.
      heading.prepend(Object.assign(document.createElement("span"), { id: address }));
      const link = Object.assign(document.createElement("a"), { href: `#${address}` });
      link.textContent = heading.matches("h1") ? "Start" : title.replaceAll("$", "");
      list().querySelector("ol").appendChild(document.createElement("li")).append(link);
      steps.push({ heading, title, address, link });
    }
    list().hidden = steps.length < 2;
    list().firstElementChild.open = wide.matches;
  }

  function place() {
    const step = steps.findLast((each) => topOf(each) <= scrollY + 1) ?? steps[0];
    const share = (scrollY - topOf(step)) / Math.max(endOf(step) - topOf(step), 1);
    return { step, share: Math.min(Math.max(share, 0), 1) };
  }

  function markCurrent() {
    const atEnd = scrollY > 0 && scrollY + innerHeight > document.documentElement.scrollHeight - 2;
    const reading = steps.findLast((each) => topOf(each) <= scrollY + innerHeight / 4) ?? steps[0];
    const current = held?.share === 0 ? held.step : atEnd ? steps.at(-1) : reading;
    if (current.link.ariaCurrent) return;
    for (const step of steps) step.link.ariaCurrent = step === current ? "step" : null;
    list().querySelector("summary span").textContent = current.link.textContent;
  }

  function markDone() {
    Object.assign(document.getElementById("bl-unkept"), { textContent: progress.trouble(), hidden: !progress.trouble() });
    if (!steps.length) return;
    const lesson = { ...progress.lesson(lessonName()), questions: answers.questionsIn(document) };
    const own = new Map(steps.map((step) => [step, []]));
    let step = steps[0];
    for (const cell of document.querySelector("main").children) {
      step = steps.findLast(({ heading }) => cell.contains(heading)) ?? step;
      own.get(step).push(...answers.questionsIn(cell));
    }
    for (const [{ link }, keys] of own) {
      const done = keys.length > 0 && keys.every((key) => progress.isDone(key, lesson.answers[key]));
      link.parentNode.classList.toggle("bl-done", done);
    }
    const [done, all] = [progress.done(lesson), lesson.questions.length];
    Object.assign(list().querySelector("progress"), { value: done, max: all || 1, hidden: !all });
    list().querySelector("p").textContent = all ? `${done} of ${all} questions done` : "";
  }

  const heldY = () => topOf(held.step) + held.share * (endOf(held.step) - topOf(held.step));

  function hold(wanted) {
    held = wanted;
    if (!held) return;
    scrollTo(0, heldY());
    heldAt = scrollY;
    markCurrent();
  }

  function addressed() {
    const wanted = location.hash.slice(1);
    const step = steps.find(({ address, heading }) => [address, heading.id, encodeURI(heading.id)].includes(wanted));
    return wanted && step ? { step, share: 0 } : null;
  }

  function found(noted) {
    const step = steps.find(({ title }) => title === noted?.heading);
    return step ? { step, share: noted.share } : null;
  }

  // In the browser's history too, for Back and Forward.
  function remember() {
    const { step, share } = held ?? place();
    const noted = { heading: step.title, share: Number(share.toFixed(4)) };
    if (moved) answers.save({ place: noted });
    moved = false;
    // The address must not send a reload back to a step that the reader has left.
    const named = addressed();
    const hasLeft = named && (named.step !== step || share > 0.01);
    history.replaceState(noted, "", hasLeft ? location.pathname + location.search : location.href);
  }

  function begin() {
    addEventListener("bl-progress", markDone);
    if (!steps.length) return;
    history.scrollRestoration = "manual";
    moved = Boolean(addressed());
    if (scrollY === 0 || moved) hold(addressed() ?? found(progress.lesson(lessonName()).place));
    new ResizeObserver(() => hold(held)).observe(document.querySelector("main"));
    markCurrent();
    markDone();

    let timer;
    addEventListener("scroll", () => {
      if (held && Math.min(Math.abs(scrollY - heldAt), Math.abs(scrollY - heldY())) > 2) held = null;
      moved ||= !held;
      markCurrent();
      clearTimeout(timer);
      timer = setTimeout(remember, 300);
    });
    for (const touch of ["pointerdown", "keydown"]) {
      document.querySelector("main").addEventListener(touch, () => (held = null), true);
    }
    list().addEventListener("click", remember);
    addEventListener("popstate", ({ state }) => {
      moved = true;
      hold(found(state) ?? addressed());
    });
    addEventListener("pagehide", remember);
    wide.addEventListener("change", () => (list().firstElementChild.open = wide.matches));
    addEventListener("click", ({ target }) => {
      if (!wide.matches && !target.closest("#bl-contents summary")) list().firstElementChild.open = false;
    });
    list().addEventListener("keydown", ({ key }) => {
      if (key !== "Escape" || wide.matches) return;
      list().firstElementChild.open = false;
      list().querySelector("summary").focus();
    });
  }

  return { add, begin, markDone };
})();
