// Ids and numbers as the marker reads them. A test holds these to its Python.

const tidyId = (typed) => typed.normalize("NFKC").replace(/[\s\u200b-\u200f\u2060\ufeff]/g, "").toLowerCase().replace(/^'/, "");
const normalId = (typed) => tidyId(typed).replace(/^0*([0-9]+?)(?:\.0+)?$/, "$1");

// The patterns and the units are the marker's own, in GRAMMAR.
const PATTERNS = Object.fromEntries(Object.entries(GRAMMAR.patterns).map(([name, text]) => [name, new RegExp(text, "u")]));
const UNITS = new Map(GRAMMAR.units.flatMap(([words, kind, isOne]) => words.map((word) => [word, { name: words[0], kind, isOne }])));

const tidyText = (text) => text.replace(/[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+/g, "^$&").replace(/\p{Cf}/gu, "").normalize("NFKC")
  .replace(/[−–—‐‑]/g, "-").replace(/[⋅∙]/g, "·").replace(/⁄/g, "/").toLowerCase().replace(/\s+/g, " ").trim();

// Its kind (a length, say), the units that it names, and the things that it counts. Null if it is no unit.
function parsedUnit(text, money) {
  const powers = {}, names = {}, things = [];
  let sign = 1, isOne = true;
  for (text = text.replace(/per\s*cent\b/g, "%").trim(); text; text = text.replace(PATTERNS.factor, "")) {
    const found = text.match(PATTERNS.factor)?.groups;
    if (!found || (found.times && sign > 0)) return null;
    if (found.over) sign = -1;
    if (found.times) isOne = false;
    const word = found.word, singular = word?.replace(/s$/, ""), power = sign * (found.power ?? 1);
    const multiplies = (money && word === "m" && sign > 0) || GRAMMAR.times.includes(singular);
    if (multiplies || found.times) names.times = 1;
    if (!word || word === "of" || multiplies) continue;
    const unit = UNITS.get(word) ?? (word.length > 2 && UNITS.get(singular));
    if (!unit) things.push(singular);
    else {
      names[unit.name] = (names[unit.name] ?? 0) + power;
      isOne &&= unit.isOne;
      for (const [base, n] of Object.entries(unit.kind)) powers[base] = (powers[base] ?? 0) + n * power;
    }
  }
  const net = (counts) => Object.entries(counts).filter(([, n]) => n).sort().join();
  return { kind: net(powers), names: net(names), things, isOne };
}

function isUnit(typed, asked) {
  if (!typed || typed === asked) return true;
  const [theirs, ours, top] = [typed, asked, asked.split(/\/|\bper\b/)[0]].map((text) => parsedUnit(text, /\$|dollar/.test(asked)));
  if (!theirs || !ours) return false;
  const strange = theirs.things.filter((word) => !ours.things.includes(word));
  if (strange.some((word) => word.length < 3)) return false;
  return theirs.kind === ours.kind || (!theirs.kind && theirs.isOne && !strange.length) || theirs.names === top.names;
}

// What follows the number with which it starts. Null if there is none.
function afterNumber(text) {
  const found = text.match(PATTERNS.number)?.groups;
  if (!found || (found.sign && found.late_sign)) return null;
  const digits = (found.digits ?? "1").replace(/\.$/, ""), money = (found.money ?? "").replace(/^(us|ca?)\$/, "$");
  const power = Number((found.power ?? found.only_power ?? "0").replace(/ /g, ""));
  if (!PATTERNS.digits.test(digits) || power > 300) return null;
  const rest = money.includes("$") ? found.rest.replace(/\s*(dollars?|usd|cad)\b/g, "") : found.rest;
  return { rest: `${money} ${rest}`.trim(), isZero: !/[1-9]/.test(digits) || power < -300 };
}

function isNumber(typed, unit) {
  if (/[¼-¾⅐-⅞]/.test(typed)) return false;
  const asked = tidyText(unit);
  let rest = afterNumber(tidyText(typed).replace(PATTERNS.lead, ""))?.rest;
  if (rest && PATTERNS.over.test(rest)) {
    const below = afterNumber(rest.replace(PATTERNS.over, ""));
    if (!(below?.rest && isUnit(rest, asked))) rest = below?.isZero ? undefined : below?.rest; // 3/100 km is a rate
  }
  return rest !== undefined && isUnit(rest.replace(/\.$/, ""), asked);
}
