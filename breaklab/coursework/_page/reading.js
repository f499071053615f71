// Ids and numbers as the marker reads them. A test holds these to its Python.

const tidyId = (typed) => typed.normalize("NFKC").replace(/[\s\u200b-\u200f\u2060\ufeff]/g, "").toLowerCase().replace(/^'/, "");
const normalId = (typed) => tidyId(typed).replace(/^0*([0-9]+?)(?:\.0+)?$/, "$1");

// The marker reads more than this, such as fractions and other units. What passes here, it is sure to read.
const DIGITS = String.raw`\d*[.,]?\d+|\d+\.|[1-9]\d{0,2}(,\d{3})+(\.\d+)?|\d{1,3}( \d{3})+([.,]\d+)?`;
const POWER = String.raw` ?(e| ?[x×*·] ?10\^)[-+]?\d\d?| ?[x×*·] ?10⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,2}`;
const NUMBER = new RegExp(`^[-+]?(${DIGITS})(${POWER})? ?$`);

function isNumber(typed, unit) {
  let text = typed.trim().replace(/[ \u00a0\u202f]+/g, " ").replace(/[−–]/g, "-").toLowerCase();
  const ending = unit.toLowerCase() || "%";
  // A unit that starts with a digit, or with the e of 2e3, could be taken for more of the number.
  if (text.endsWith(ending) && !/^[\de]/.test(ending)) text = text.slice(0, -ending.length);
  if (unit === "dollars") text = text.replace(/^\$/, "");
  return NUMBER.test(text);
}
