// Ids and numbers as the marker reads them. A test holds these to the Python that they mirror.

const tidyId = (typed) => typed.normalize("NFKC").replace(/[\s\u200b-\u200f\u2060\ufeff]/g, "").toLowerCase().replace(/^'/, "");
const normalId = (typed) => tidyId(typed).replace(/^0*([0-9]+?)(?:\.0+)?$/, "$1");

function isNumber(typed, unit) {
  let text = typed.trim();
  if (unit && text.endsWith(unit)) text = text.slice(0, -unit.length);
  text = text.replace(/\s/g, "").replace(/[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺−–]/g, (raised) => "0123456789-+--"["⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺−–".indexOf(raised)]);
  const found = /^([-+]?[\d.,]+)(?:(?:e|[x×*·]10\^?)([-+]?\d+))?\D*$/i.exec(text);
  if (!found) return false;
  const thousands = /^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(found[1]);
  return Number.isFinite(Number(`${found[1].replace(/,/g, thousands ? "" : ".")}e${found[2] || 0}`));
}
