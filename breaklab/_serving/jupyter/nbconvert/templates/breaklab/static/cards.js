"use strict";

// Puts real widgets in the place of the stand-ins, and sets the mathematics. What is on the screen
// is done first, a piece at a time, so that the page answers meanwhile.
const cards = (() => {
  const FOCUSABLE = "input, select, textarea, button, summary, a[href], .noUi-handle, .bl-table";
  const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));

  function distance(cell) {
    if (!cell.getClientRects().length) return Infinity;  // folded away, or in the glossary
    const { top, bottom } = cell.getBoundingClientRect();
    return Math.max(0, top - innerHeight, -bottom);
  }

  async function withChildren(view) {
    const children = await Promise.all(view.children_views?.views ?? []);
    return [view, ...(await Promise.all(children.map(withChildren))).flat()];
  }

  // ipywidgets leaves a slider's handle without a name for screen readers, makes each radio button
  // a group of its own, and puts a count on an upload button that here is always zero.
  let radioGroups = 0;
  function nameControls(cell) {
    for (const group of cell.querySelectorAll(".widget-radio-box:has(input:not([name]))")) {
      radioGroups += 1;
      for (const button of group.querySelectorAll("input")) button.name = `bl-options-${radioGroups}`;
    }
    for (const { lastChild: words } of cell.querySelectorAll(".bl-upload .widget-upload")) {
      if (/ \(\d+\)$/.test(words?.data)) words.data = words.data.replace(/ \(\d+\)$/, "");
    }
    for (const handle of cell.querySelectorAll(".noUi-handle:not([aria-label])")) {
      const label = handle.closest(".widget-slider")?.querySelector("label")?.textContent;
      if (label) handle.setAttribute("aria-label", label);
    }
  }

  // It awaits nothing that takes time, so the page is never painted half-way.
  async function replace(cell, views, whenShown) {
    const [{ luminoWidget }] = views;
    const focused = [...cell.querySelectorAll(FOCUSABLE)].indexOf(document.activeElement);
    const { selectionStart, selectionEnd, ariaLabel } = document.activeElement ?? {};
    const grids = [...cell.querySelectorAll(".bl-sheet")].map(({ editor }) => editor.handOver());
    const unfolded = [...cell.querySelectorAll("details")].map((details) => details.open);
    const messages = [...cell.querySelectorAll(".bl-too-large")];
    const uploads = [...cell.querySelectorAll(".widget-upload")];
    const refused = messages.map((message) => uploads.indexOf(message.previousElementSibling));
    cell.replaceChildren();
    luminoWidget.constructor.attach(luminoWidget, cell);
    await Promise.all(views.map((view) => view.displayed));  // which is when they get their classes
    cell.querySelectorAll("details").forEach((details, i) => (details.open = unfolded[i]));
    messages.forEach((message, i) => cell.querySelectorAll(".widget-upload")[refused[i]].after(message));
    nameControls(cell);
    new MutationObserver(() => nameControls(cell)).observe(cell, { childList: true, subtree: true });
    whenShown(cell);
    cell.querySelectorAll(".bl-sheet").forEach(({ editor }, i) => grids[i] && editor.takeOver(grids[i]));
    // A grid may have other columns by now, so its cells are known by name.
    const all = [...cell.querySelectorAll(FOCUSABLE)];
    const named = focused >= 0 && ariaLabel && all[focused]?.ariaLabel !== ariaLabel;
    const twin = (named && all.find((each) => each.ariaLabel === ariaLabel)) || all[focused];
    twin?.focus({ preventScroll: true });
    if (twin && Number.isInteger(selectionStart)) twin.setSelectionRange?.(selectionStart, selectionEnd);
  }

  async function mount(cell, manager, whenShown) {
    const views = await withChildren(await manager.create_view(await models.get(cell.dataset.card)));
    // anywidget draws a view some time after it has made it.
    const undrawn = () => views.some(({ model, el }) => model.name === "AnyModel" && !el.firstChild);
    for (let tries = 0; undrawn(); tries += 1) {
      if (tries > 6000) throw new Error("A widget's script did not load.");
      await pause(10);
    }
    if (!standIns.inUse(cell)) return replace(cell, views, whenShown);
    (async () => {
      while (standIns.inUse(cell)) await pause(100);
      replace(cell, views, whenShown);
    })();
  }

  function broken(cell, error) {
    console.error(error);
    cell.innerHTML = '<p class="bl-broken" role="alert">This step could not be shown. Reload the page to try again.</p>';
  }

  async function bringToLife(whenShown) {
    const manager = await models.manager();
    const typeset = (prose) => manager.rendermime.latexTypesetter.typeset(prose);
    const cells = [...document.querySelectorAll("[data-card]")];
    const prose = [...document.querySelectorAll(".bl-prose")].filter((each) => /[$\\]/.test(each.textContent));
    const inSight = prose.filter((each) => distance(each) === 0);
    inSight.forEach(typeset);
    cells.forEach((cell) => models.act(cell.dataset.card, () => standIns.follow(cell)));
    await models.arrive();
    for (const cell of cells) await answers.attach(cell).catch(console.error);

    const left = new Set([...cells, ...prose.filter((each) => !inSight.includes(each))]);
    while (left.size) {
      if (!document.hidden) await pause(0);  // a hidden page's timers are slowed to one a second
      const next = [...left].reduce((best, cell) => (distance(cell) < distance(best) ? cell : best));
      left.delete(next);
      if (next.dataset.card) await mount(next, manager, whenShown).catch((error) => broken(next, error));
      else await typeset(next);
    }
  }

  return { bringToLife };
})();
