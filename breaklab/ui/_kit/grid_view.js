// A grid's elements. They are changed in place, so that the cell being typed in is never disturbed.
class GridView {
  static TOOLS = ["Add row", "Delete row", "Undo", "Copy", "Clear"];

  static make(tag, properties = {}, ...children) {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  }

  constructor(label, sizes) {
    const { make } = GridView;
    Object.assign(this, { label, sizes, head: make("tr"), body: make("tbody") });
    this.tools = GridView.TOOLS.map((name) => make("button", { type: "button", textContent: name }));
    this.faults = make("div", { className: "bl-sheet-faults" });
    this.note = make("div", { className: "bl-sheet-note" });
    this.note.setAttribute("role", "status");
    this.scroller = make("div", { className: "bl-sheet-cells" }, make("table", {}, make("thead", {}, this.head), this.body));
    this.root = make("div", { className: "bl-sheet" }, make("div", { className: "bl-sheet-label" }, label), this.scroller,
      make("div", { className: "bl-sheet-tools" }, ...this.tools), this.faults, this.note);
    this.root.setAttribute("role", "group");
    this.root.setAttribute("aria-label", label);
    this.root.style.setProperty("--bl-rows", sizes.height);
    // Or JupyterLab would take keys and the right button for itself.
    Object.assign(this.root.dataset, { lmSuppressShortcuts: "true", jpSuppressContextMenu: "true" });
  }

  box = (row, column) => this.body.rows[row]?.cells[column + 1]?.firstChild;
  placeOf = (field) => ({ row: field.closest("tr").sectionRowIndex, column: field.closest("td").cellIndex - 1 });

  setColumns(columns) {
    const { make } = GridView;
    const shape = (each) => JSON.stringify(each?.map(({ name, choices }) => [name, choices.length > 0]));
    if (shape(columns) !== shape(this.columns)) this.body.replaceChildren();
    this.columns = columns;
    this.head.replaceChildren(make("td"), ...columns.map(({ heading, numeric }) =>
      make("th", { scope: "col", className: numeric ? "bl-number" : "" }, heading)));
  }

  addRow() {
    const { make } = GridView;
    const typing = { type: "text", size: 1, autocomplete: "off", spellcheck: false, maxLength: this.sizes.cell };
    const cells = this.columns.map(({ choices }) => make("td", {},
      make("input", { ...typing, autocapitalize: "off", enterKeyHint: "next" }),
      ...(choices.length ? [make("select", { tabIndex: -1, ariaLabel: "Choose from the list" })] : [])));
    this.body.append(make("tr", {}, make("th", { scope: "row" }), ...cells));
  }

  // A list is filled only when it is opened, since a column of node names would be long in every row.
  fillList(list) {
    const { choices } = this.columns[this.placeOf(list).column];
    list.replaceChildren(...choices.map((choice) => new Option(choice)));
    list.selectedIndex = choices.indexOf(list.previousSibling.value);
  }

  // Rows are numbered as the kernel counts them, which is without the empty ones.
  draw(rows, marks, typingIn) {
    const set = (element, name, value) => element[name] !== value && (element[name] = value);
    while (this.body.rows.length > rows.length) this.body.lastChild.remove();
    while (this.body.rows.length < rows.length) this.addRow();
    const [faults, widths] = [[], this.columns.map(({ width }) => Math.max(width, 4))];
    let number = 1;
    rows.forEach((row, r) => {
      const line = this.body.rows[r];
      const filled = this.columns.some(({ name }) => row.get(name)?.trim());
      const named = filled ? marks.filter(([at]) => at === number) : [];
      const ofRow = named.find(([, which]) => !this.columns.some(({ name, heading }) => [name, heading].includes(which)));
      set(line.cells[0], "textContent", filled ? String(number) : "");
      set(line, "className", ofRow ? "bl-faulty" : filled ? "" : "bl-spare");
      if (ofRow) faults.push([`Row ${number}: ${ofRow[2]}`, line]);
      this.columns.forEach(({ name, heading, numeric, choices }, c) => {
        const [box, text] = [line.cells[c + 1].firstChild, row.get(name) ?? ""];
        const said = named.find(([, which]) => which === name || which === heading)?.[2];
        const fault = box === typingIn ? "" : said ?? (numeric ? gridText.objection(text.trim()) : "");
        set(box, "value", text);
        set(box, "className", numeric ? "bl-number" : "");
        set(box, "ariaLabel", `${this.label}, row ${number}, ${heading}`);
        set(box, "ariaInvalid", fault ? "true" : null);
        set(box, "title", fault);
        if (fault) faults.push([`Row ${number}, ${heading}: ${fault}`, box]);
        widths[c] = Math.max(widths[c], Math.min(text.length, 28) + (choices.length ? 3 : 0));
      });
      number += filled;
    });
    widths.forEach((width, c) => (this.head.cells[c + 1].style.minWidth = `calc(${width}ch + 16px)`));
    // Short names stay in sight while the rest scroll. Long ones would fill a phone.
    this.root.classList.toggle("bl-named", widths[0] <= 10);
    this.root.style.setProperty("--bl-name", widths[0]);
    this.listFaults(faults);
  }

  listFaults(faults) {
    const sentences = faults.slice(0, 3).map(([sentence]) => sentence);
    if (faults.length > 3) sentences.push(`And ${faults.length - 3} more.`);
    if (sentences.join("") === this.faults.textContent) return;
    this.faults.replaceChildren(...sentences.map((sentence) => GridView.make("div", {}, sentence)));
    if (!faults.length || this.body.contains(document.activeElement)) return;
    const [cell, frame] = [faults[0][1], this.scroller].map((each) => each.getBoundingClientRect());
    if (cell.top < frame.top + this.head.offsetHeight || cell.bottom > frame.bottom) this.scroller.scrollTop += cell.top - frame.top - frame.height / 2;
    if (cell.width < frame.width) this.scroller.scrollLeft += Math.max(0, cell.right - frame.right);
  }

  shade(block) {
    for (const cell of this.body.querySelectorAll(".bl-chosen")) cell.classList.remove("bl-chosen");
    for (const { row, column } of block.flat()) this.box(row, column)?.parentNode.classList.add("bl-chosen");
  }
}
