// Between a grid's cells and text: its own value, the clipboard, and numbers as people write them.
const gridText = (() => {
  const clean = (cell) => cell.replace(/[\t\r\n]+/g, " ").trim();
  const isNumber = (text) => /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?\s*%?$/i.test(text);
  const isDoubtful = (text) => /^[-+−]?[1-9]\d{0,2},\d{3}$/.test(text);  // a thousand, or about one?
  const hasDecimalComma = (text) => /^[-+−]?[\d.\s]*,\d+(e[-+]?\d+)?\s*%?$/i.test(text) && !isDoubtful(text);

  // With a decimal point and no marks between thousands. Anything else is left as it was typed.
  function plainNumber(text, commaIsDecimal = false) {
    let plain = text.replace(/^−/, "-");
    if (/^[-+]?\d{1,3}([\s'’]\d{3})+([.,]\d+)?$/.test(plain)) plain = plain.replace(/[\s'’]/g, "").replace(",", ".");
    else if (/^[-+]?[1-9]\d{0,2}(\.\d{3})+,\d+$/.test(plain)) plain = plain.replaceAll(".", "").replace(",", ".");
    else if (/^[-+]?[1-9]\d{0,2},\d{3}((,\d{3})+(\.\d+)?|\.\d+)$/.test(plain)) plain = plain.replaceAll(",", "");
    else if (commaIsDecimal || !isDoubtful(plain)) plain = plain.replace(",", ".");
    return isNumber(plain) ? plain : text;
  }

  function objection(text) {
    if (!text || isNumber(plainNumber(text))) return "";
    if (!isDoubtful(text)) return `“${text}” is not a number.`;
    return `Write ${text} as ${text.replace(",", ".")} or as ${text.replace(",", "")}, whichever you mean.`;
  }

  function split(text, mark) {
    const cell = new RegExp(` *"((?:[^"]|"")*)" *(?=[${mark}\\n]|$)|[^${mark}\\n]*`, "y");
    const lines = [[]];
    for (let at = 0; at <= text.length; at = cell.lastIndex + 1) {
      cell.lastIndex = at;
      const [whole, quoted] = cell.exec(text);
      lines.at(-1).push(clean(quoted?.replaceAll('""', '"') ?? whole));
      if (text[cell.lastIndex] === "\n") lines.push([]);
    }
    return lines;
  }

  // A row is a Map from a column's name to its text.
  const rowOf = (names, cells) => new Map(names.map((name, i) => [name, cells[i] ?? ""]));

  // Progress saved before there was a grid has commas or semicolons, and perhaps no header.
  function readOlder(text, names) {
    const lines = text.split(/\r?\n/).map((line) => split(line, line.match(/\t/) ?? line.match(/;/) ?? ",")[0]);
    const filled = lines.filter((cells) => cells.some(Boolean));
    if (filled[0]?.[0].toLowerCase() === names[0].toLowerCase()) filled.shift();
    const last = names.length - 1;
    return filled.map((cells) => rowOf(names, [...cells.slice(0, last), cells.slice(last).filter(Boolean).join(", ")]));
  }

  function read(text, columns) {
    const [head, ...lines] = text.split("\n");
    if (!head.endsWith("\t")) return readOlder(text, columns.map(({ name }) => name));
    const names = head.slice(0, -1).split("\t");
    return lines.map((line) => rowOf(names, line.split("\t")));
  }

  function write(rows, columns) {
    const names = [...new Set([...columns.map(({ name }) => name), ...rows.flatMap((row) => [...row.keys()])])];
    const lines = [names, ...rows.map((row) => names.map((name) => clean(row.get(name) ?? "")))];
    while (lines.length > 1 && !lines.at(-1).some(Boolean)) lines.pop();
    return lines.map((cells) => `${cells.join("\t")}\t`).join("\n");
  }

  // A spreadsheet would run a cell that begins like a formula.
  function forClipboard(lines) {
    const inert = (cell) => (/^[=+\-@]/.test(cell) && !isNumber(cell) ? ` ${cell}` : cell);
    const quoted = (cell) => (cell.includes('"') ? `"${cell.replaceAll('"', '""')}"` : cell);
    return lines.map((cells) => cells.map((cell) => quoted(inert(cell))).join("\t")).join("\n");
  }

  // `room` is the number of columns from the current cell on, and `width` that of the table.
  function separator(text, room, width) {
    if (text.includes("\t") || room === 1) return "\t";
    const lines = text.split("\n").filter((line) => line.trim());
    const mark = text.includes(";") ? ";" : ",";
    if (lines.length === 1 && split(text, mark)[0].length !== room) return "\t";
    if (mark === ";") return mark;
    // 85,100 is a column of decimals, unless it is just what a table of two columns needs.
    const numbers = lines.every((line) => isNumber(plainNumber(line.trim(), true)));
    const pairs = width === 2 && lines.length > 1;
    return lines.every((line) => line.includes(",")) && (!numbers || pairs) ? mark : "\t";
  }

  const folded = (text) => text.toLowerCase().replace(/\s+/g, "");
  const stem = (text) => folded(text.replace(/[([].*/, ""));

  function columnCalled(text, columns) {
    const by = (same) => columns.findIndex(({ name, heading }) => [name, heading].some((each) => same(each) === same(text)));
    return text ? [by((each) => each), by(folded), by(stem)].find((found) => found >= 0) ?? -1 : -1;
  }

  // What books and spreadsheets call the same thing. By place alone, a demand would be an inflow.
  const SYNONYMS = [
    "outflow demand out withdrawal", "inflow supply in", "elevation elev z", "length l", "diameter diam dia d",
    "from start node1", "to end node2", "distribution dist law", "sd stddev stdev std standarddeviation σ",
    "cov cv coefficientofvariation", "mean average μ",
  ].map((words) => words.split(" "));

  function columnMeant(text, columns) {
    const words = SYNONYMS.find((each) => each.includes(stem(text).replaceAll(".", ""))) ?? [];
    return [text, ...words].map((word) => columnCalled(word, columns)).find((found) => found >= 0) ?? -1;
  }

  // Synonyms do not count here, since D and L are also the names of nodes.
  function hasHeader([first, second], columns, start) {
    const numeric = (line, i) => isNumber(plainNumber(line?.[i] ?? "", true));
    if (first.some((_, i) => numeric(first, i))) return false;
    const found = first.filter((text) => columnCalled(text, columns) >= 0).length;
    if (found >= (second ? 1 : 2) && 2 * found >= first.filter(Boolean).length) return true;
    const ofNumbers = first.filter((_, i) => columns[start + i]?.numeric && numeric(second, i));
    return first.length > 1 && ofNumbers.length > 0 && ofNumbers.every(Boolean);
  }

  // The column for each heading, or -1. Unknown ones keep their place if all the known ones do.
  function places(headings, columns, start) {
    const named = headings.map((text) => columnMeant(text, columns));
    const fits = headings.length <= columns.length - start;
    if (fits && named.every((index, i) => index < 0 || index === start + i)) return headings.map((_, i) => start + i);
    if (named[0] < 0 && start === 0 && !named.includes(0)) named[0] = 0;  // the rows' names
    return named.map((index, i) => (named.indexOf(index) === i ? index : -1));
  }

  function remarkOn(heading, column) {
    if (!heading || [column?.heading ?? "", stem(column?.heading ?? "")].map(folded).includes(folded(heading))) return [];
    if (!column) return [`“${heading}” was left out: paste it by itself, under the column that it belongs to.`];
    const unit = (text) => folded(text.match(/[([](.*)[)\]]/)?.[1] ?? "");
    const differs = unit(heading) && unit(heading) !== unit(column.heading);
    return [`“${heading}” went under “${column.heading}”${differs ? ", unconverted" : ""}.`];
  }

  // What a paste at column `start` means: its rows, and what the reader should be told. Null if it
  // is one cell's text. It throws a RangeError, with the cause, if it does not fit.
  function pasted(raw, columns, start, fromSpreadsheet) {
    const text = raw.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n").replace(/\n+$/, "");
    const lines = split(text, fromSpreadsheet ? "\t" : separator(text, columns.length - start, columns.length));
    if (lines.length === 1 && lines[0].length === 1) return null;
    const width = lines.reduce((most, cells) => Math.max(most, cells.findLastIndex(Boolean) + 1), 1);
    const header = hasHeader(lines, columns, start);
    const targets = header ? places(lines[0], columns, start) : Array.from({ length: width }, (_, i) => start + i);
    if (width > targets.length || targets.some((index) => index >= columns.length)) {
      throw new RangeError(`That has ${width} columns, and there is room for ${Math.min(targets.length, columns.length - start)}.`);
    }
    const headings = header ? lines.shift() : [];
    const remarks = header ? ["Its first row was taken for headings."] : [];
    remarks.push(...headings.flatMap((heading, i) => remarkOn(heading, columns[targets[i]])));
    const numbers = lines.flatMap((cells) => cells.filter((_, i) => columns[targets[i]]?.numeric));
    const commas = numbers.some(hasDecimalComma);
    const dotted = commas && numbers.find((cell) => /^[1-9]\d{0,2}\.\d{3}$/.test(cell));
    if (dotted) remarks.push(`The point in ${dotted} was read as a decimal point.`);
    const rows = lines.map((cells) => new Map(targets.flatMap((index, i) => {
      const [column, cell] = [columns[index], cells[i] ?? ""];
      return column ? [[column.name, column.numeric ? plainNumber(cell, commas) : cell]] : [];
    })));
    return { rows, remarks, partial: headings.some((heading, i) => heading && targets[i] < 0) };
  }

  return { read, write, pasted, plainNumber, objection, forClipboard };
})();
