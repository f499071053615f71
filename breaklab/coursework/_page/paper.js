// The page itself: who is sitting it, their numbers, and their answers.

const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const boxes = [...document.querySelectorAll(".answer input")];
const PLACE = `breaklab-paper:${data.assignment}`;
const PAUSE = 800; // ms: half of 2e-4 is no reason to complain
let student = null; // {id, place, numbers}
let lastSaved = null, pause = null;

// SVG has no element that can stand in every text, so a drawing's [[blanks]] are filled as text.
const drawn = [];
for (const figure of document.querySelectorAll(".bl-drawing")) {
  const texts = document.createTreeWalker(figure, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) drawn.push([texts.currentNode, texts.currentNode.data]);
}

function say(id, words, tone = "") {
  $(id).textContent = words;
  $(id).className = words && `notice ${tone}`;
}

function find(typed) {
  const id = tidyId(typed), hash = slowHash(normalId(typed), data.assignment, data.rounds).slice(0, 20);
  if (!data.rows[hash]) return null;
  return { id, place: `${PLACE}:${hash}`, numbers: new Map(data.names.map((name, i) => [name, data.rows[hash][i]])) };
}

const work = () => ({ answers: Object.fromEntries(boxes.map((box) => [box.name, box.value])), written: $("written").value });
const isEmpty = ({ answers, written }) => !(Object.values(answers).join("") + written).trim();
const unitOf = (box) => box.nextElementSibling.textContent;
const isUnread = (box) => Boolean(box.value.trim()) && !isNumber(box.value, unitOf(box));
const letter = (box) => box.closest(".part").querySelector("h3").textContent;

function flag(box) {
  box.setAttribute("aria-invalid", isUnread(box));
  const advice = `This cannot be read as a number. Type just one, such as 12.5 or 2.4e-3${unitOf(box) && ", in the unit shown"}.`;
  $(`unread-${box.name}`).textContent = isUnread(box) ? advice : "";
}

function tally() {
  const blank = [...boxes, $("written")].filter((box) => !box.value.trim()), unread = boxes.filter(isUnread);
  const listed = (words, some) => (some.length ? `${words}: ${some.map(letter).join(", ")}. ` : "");
  $("tally").textContent = listed("Still blank", blank) + listed("Cannot be read", unread) || "Every part has an answer.";
  const words = $("written").value.match(/\S+/g)?.length;
  $("words").textContent = words ? ` · ${words} word${words === 1 ? "" : "s"} so far` : "";
  $("written-in-print").textContent = $("written").value;
}

function show({ answers, written }) {
  for (const box of boxes) box.value = answers[box.name] ?? "";
  $("written").value = written;
  boxes.forEach(flag);
  tally();
}

function keep() {
  $("not-kept").hidden = remember("localStorage", student.place, work());
}

function enter(found) {
  student = found;
  lastSaved = null;
  for (const blank of document.querySelectorAll("[data-given]")) {
    const text = student.numbers.get(blank.dataset.given);
    // Thousands are set apart by the style, and not by a space, which a calculator would refuse.
    const groups = /^\d{5,}$/.test(text) ? text.split(/(?=(?:\d{3})+$)/) : [text];
    blank.replaceChildren(...groups.map((textContent) => Object.assign(document.createElement("span"), { textContent })));
  }
  for (const [node, text] of drawn) node.data = text.replace(/\[\[(.+?)\]\]/g, (all, name) => student.numbers.get(name) ?? all);
  $("student").textContent = student.id;
  show(workIn(recall("localStorage", student.place)));
  keep();
  remember("sessionStorage", PLACE, student.id); // for a reload, and only in this tab
  say("door-says", "");
  say("finish-says", "");
  $("door").hidden = $("by-hand").hidden = true;
  $("paper").hidden = false;
}

function leave() {
  student = null;
  remember("sessionStorage", PLACE, null);
  show(workIn(null));
  $("id").value = $("hand-in-text").value = "";
  $("paper").hidden = true;
  $("door").hidden = false;
  $("id").focus();
}

const wouldBeLost = () => student && !$("not-kept").hidden && !isEmpty(work()) && JSON.stringify(work()) !== lastSaved;
const mayLeave = () => !wouldBeLost() || confirm("Your answers are not kept in this browser, and will be lost. Go on?");

function save() {
  const name = `${data.name}-${student.id}`.replace(/[^\p{L}\p{N}-]+/gu, "_") + ".json";
  $("hand-in-text").value = handInText(data.assignment, student, work());
  saveFile(name, $("hand-in-text").value);
  lastSaved = JSON.stringify(work());
  say("finish-says", `Look for ${name} among your downloads. It is not handed in until you upload it.`);
  $("by-hand").hidden = false;
}

async function open(file) {
  const handIn = await readHandIn(file, data.assignment), found = find(handIn.student);
  if (!found) throw new Error(`${file.name} is from someone who is not on this paper's list.`);
  const same = found.place === student?.place;
  const here = same ? work() : workIn(recall("localStorage", found.place)), opened = workIn(handIn);
  const differs = !isEmpty(here) && JSON.stringify(here) !== JSON.stringify(opened);
  if (!same && !mayLeave()) return;
  if (differs && !confirm(`Replace the answers in this browser with those in ${file.name}?`)) return;
  enter(found);
  show(opened);
  keep();
  say("finish-says", `The answers are now those in ${file.name}.`);
}

$("sign-in").onsubmit = (event) => {
  event.preventDefault();
  const typed = $("id").value.trim(), found = find(typed);
  if (found) return enter(found);
  const advice = "Check the spelling. If it is right, ask your teacher to add you.";
  say("door-says", typed ? `“${typed}” is not on this paper's list. ${advice}` : "Type your id first.", "warning");
};
$("paper").oninput = ({ target }) => {
  keep();
  tally();
  if (lastSaved) say("finish-says", "You have changed your answers since you saved. Save again, and upload the new file.", "warning");
  $("by-hand").hidden = true;
  clearTimeout(pause);
  if (boxes.includes(target)) pause = setTimeout(flag, isUnread(target) ? PAUSE : 0, target);
};
for (const box of boxes) box.onblur = () => flag(box);
for (const button of document.querySelectorAll("[data-opens]")) button.onclick = () => $("file").click();
$("file").onchange = () => {
  const [file] = $("file").files;
  $("file").value = ""; // or the same file could not be chosen again
  if (file) open(file).catch((error) => say(student ? "finish-says" : "door-says", error.message, "warning"));
};
$("save").onclick = save;
$("print").onclick = () => print();
$("leave").onclick = () => { if (mayLeave()) leave(); };
$("clear").onclick = () => {
  if (!confirm("Clear your answers from this browser? A hand-in that you have saved is not touched.")) return;
  remember("localStorage", student.place, null);
  leave();
  say("door-says", "Your answers are cleared. Remove your hand-in from this computer's downloads too.");
};
// The same paper may be open in another tab.
addEventListener("storage", ({ key }) => { if (key === student?.place) show(workIn(recall("localStorage", key))); });
addEventListener("beforeunload", (event) => { if (wouldBeLost()) event.preventDefault(); });

$("no-script").hidden = true;
const returning = recall("sessionStorage", PLACE), known = returning && find(returning);
if (known) enter(known);
else leave();
