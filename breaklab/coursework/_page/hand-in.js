// A student's work, {answers, written}: kept in the browser, saved as a hand-in, and read back.

const FORMAT = 1;
const MOST_BYTES = 2 ** 20;

function workIn(source) {
  const texts = Object.entries(source?.answers ?? {}).filter(([, text]) => typeof text === "string");
  return { answers: Object.fromEntries(texts), written: typeof source?.written === "string" ? source.written : "" };
}

// Even naming a store throws where it is blocked. Each of these says whether it worked.
function recall(store, name) {
  try { return JSON.parse(window[store].getItem(name)); } catch { return null; }
}

function remember(store, name, value) {
  try {
    if (value === null) window[store].removeItem(name);
    else window[store].setItem(name, JSON.stringify(value));
    return true;
  } catch { return false; }
}

function handInText(assignment, student, work) {
  const saved = new Date().toISOString().replace(/\.\d+Z$/, "Z");
  const asValue = (text) => (/^−?\d[\d.]*(e[+−]\d+)?$/.test(text) ? Number(text.replace(/−/g, "-")) : text);
  const given = Object.fromEntries([...student.numbers].map(([name, text]) => [name, asValue(text)]));
  return JSON.stringify({ format: FORMAT, assignment, student: student.id, ...work, saved, given }, null, 1);
}

function saveFile(name, text) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "application/json" }));
  link.download = name;
  link.click();
}

async function readHandIn(file, assignment) {
  if (file.size > MOST_BYTES) throw new Error(`${file.name} is over 1 MB, so it is not a hand-in.`);
  const handIn = await file.text().then(JSON.parse).catch(() => null);
  if (handIn?.format > FORMAT) throw new Error(`${file.name} was saved by a newer paper than this one.`);
  if (handIn?.format !== FORMAT || typeof handIn.student !== "string" || !(handIn.answers instanceof Object)) {
    throw new Error(`${file.name} is not a hand-in, or it is damaged.`);
  }
  if (handIn.assignment !== assignment) throw new Error(`${file.name} is a hand-in for another paper.`);
  return handIn;
}
