// The table editor. It needs no kernel, so a served page uses it for the stand-in too. Its root
// has it as `editor`, and sends "change" when a cell is left or the rows are rearranged.
class GridEditor {
  static STATE = ["description", "sizes", "columns", "marks", "value"];

  // For anywidget.
  static render({ model, el }) {
    const state = () => Object.fromEntries(GridEditor.STATE.map((name) => [name, model.get(name)]));
    const editor = new GridEditor(el, state());
    for (const name of ["columns", "marks", "value"]) model.on(`change:${name}`, () => editor.show({ [name]: model.get(name) }));
    editor.view.root.addEventListener("change", ({ target }) => {
      if (target !== editor.view.root) return;
      model.set("value", editor.sent);
      model.save_changes();
    });
  }

  constructor(parent, { description, sizes, ...state }) {
    Object.assign(this, { sizes, rows: [], done: [], undone: [], at: null, anchor: null, typingIn: null });
    this.view = new GridView(description, sizes);
    const { root, body, tools } = this.view;
    root.editor = this;
    body.addEventListener("input", (event) => this.typed(event));
    body.addEventListener("change", (event) => event.stopPropagation());
    body.addEventListener("focusin", ({ target }) => this.entered(target));
    body.addEventListener("focusout", () => this.redrawing || this.commit());
    body.addEventListener("paste", (event) => this.paste(event));
    gridKeys.listen(this);
    const actions = [this.addRow, this.deleteRows, this.undo, this.copyAll, this.clear];
    tools.forEach((button, i) => button.addEventListener("click", () => actions[i].call(this)));
    this.show(state);
    parent.replaceChildren(root);
  }

  get columns() { return this.view.columns; }
  get text() { return gridText.write(this.rows, this.columns); }
  isFilled = (row) => this.columns.some(({ name }) => row.get(name)?.trim());

  say(words, warning = false) {
    this.view.note.textContent = words;
    this.view.note.classList.toggle("bl-sheet-warning", warning);
  }

  // What the kernel says. The cell that is being typed in keeps its text and its caret.
  show({ columns, marks = this.marks, value = this.sent }) {
    const box = this.view.body.contains(document.activeElement) ? document.activeElement : null;
    const [name, caret] = [box && this.columns[this.at.column].name, [box?.selectionStart, box?.selectionEnd]];
    const typing = this.typingIn;
    this.marks = marks;
    this.redrawing = true;
    const headings = (each) => String(each?.map(({ heading }) => heading));
    if (columns && headings(columns) !== headings(this.columns)) this.say("");  // it spoke of the old ones
    if (columns) this.view.setColumns(columns);
    if (columns && this.at) [this.at.column, this.anchor] = [Math.min(this.at.column, columns.length - 1), null];
    if (value !== this.sent) {
      if (this.sent !== undefined) this.done.push(this.sent);
      this.rows = gridText.read(value, this.columns);
      [this.sent, this.anchor] = [value, null];
      this.say("");
      while (box && this.rows.length <= this.at.row) this.rows.push(new Map());
      if (typing) this.rows[this.at.row].set(name, typing.value);
    }
    this.draw();
    if (this.at) this.at.row = Math.min(this.at.row, this.rows.length - 1);
    if (box && !box.isConnected) {
      const twin = this.go(this.at.row, Math.max(0, this.columns.findIndex((each) => each.name === name)));
      if (this.columns[this.at.column].name === name) twin.setSelectionRange(...caret);
      this.typingIn = typing && twin;
    }
    this.redrawing = false;
  }

  // From a stand-in to the widget that replaces it.
  handOver() {
    const { done, undone, tabbedFrom, view: { scroller, note } } = this;
    return { done, undone, tabbedFrom, said: note.textContent, scrolled: [scroller.scrollLeft, scroller.scrollTop] };
  }

  takeOver({ said, scrolled, ...history }) {
    Object.assign(this, history).say(said);
    this.view.scroller.scrollTo(...scrolled);
  }

  draw() {
    const full = this.rows.length >= this.sizes.rows;
    if (!this.rows.length || (this.isFilled(this.rows.at(-1)) && !full)) this.rows.push(new Map());
    this.view.draw(this.rows, this.marks, this.typingIn);
    this.view.shade(this.anchor ? this.block() : []);
  }

  typed(event) {
    const { target } = event;
    const { row, column } = this.view.placeOf(target);
    this.rows[row].set(this.columns[column].name, target.value);
    if (target.tagName === "SELECT") {
      event.stopPropagation();
      this.commit();
      this.go(row, column);
    } else if (this.typingIn !== target) {
      [this.typingIn, this.anchor] = [target, null];
      this.draw();
    }
  }

  entered(field) {
    this.at = this.view.placeOf(field);
    if (field.tagName === "SELECT") this.view.fillList(field);
    else field.select();
  }

  commit() {
    if (this.typingIn) {
      const [row, { name, numeric }] = [this.rows[this.at.row], this.columns[this.at.column]];
      if (numeric && row.has(name)) row.set(name, gridText.plainNumber(row.get(name).trim()));
    }
    const before = gridText.write(gridText.read(this.sent, this.columns), this.columns);
    const [changed, wasTyping] = [this.text !== before, this.typingIn];
    this.typingIn = null;
    if (changed) {
      [this.done, this.undone] = [[...this.done.slice(-99), this.sent], []];
      this.send();
    } else if (wasTyping) this.send();  // the browser has kept each key, and must hear the end of it
  }

  send() {
    this.sent = this.text;
    this.say("");
    this.draw();
    this.view.root.dispatchEvent(new Event("change", { bubbles: true }));
  }

  go(row, column) {
    const within = (index, length) => Math.max(0, Math.min(index, length - 1));
    const box = this.view.box(within(row, this.rows.length), within(column, this.columns.length));
    box.focus();
    box.select();
    return box;
  }

  // The places of the cells from the anchor to the current one, row by row.
  block() {
    const span = (key) => {
      const ends = [this.at[key], (this.anchor ?? this.at)[key]];
      return Array.from({ length: Math.abs(ends[0] - ends[1]) + 1 }, (_, i) => Math.min(...ends) + i);
    };
    return span("row").map((row) => span("column").map((column) => ({ row, column })));
  }

  rearrange(change) {
    this.commit();
    const focused = this.view.body.contains(document.activeElement);
    this.redrawing = true;
    change();
    this.anchor = null;
    this.commit();
    this.draw();
    this.redrawing = false;
    if (this.at) this.at.row = Math.min(this.at.row, this.rows.length - 1);
    if (focused) this.go(this.at.row, this.at.column);
  }

  addRow() {
    if (this.rows.length >= this.sizes.rows) return this.say(`The limit is ${this.sizes.rows} rows.`);
    const below = Math.min(this.at ? this.at.row + 1 : Infinity, this.rows.length - 1);
    if (this.isFilled(this.rows[below])) this.rearrange(() => this.rows.splice(below, 0, new Map()));
    this.go(below, 0);
  }

  deleteRows() {
    if (!this.at) return this.say("Go to a cell of the row first.");
    const block = this.block();
    this.rearrange(() => this.rows.splice((this.at.row = block[0][0].row), block.length));
  }

  empty(block) {
    this.rearrange(() => block.flat().forEach(({ row, column }) => this.rows[row].set(this.columns[column].name, "")));
  }

  clear() {
    this.rearrange(() => (this.rows = []));
    this.say("Cleared. Undo brings it back.");
  }

  undo({ again = false } = {}) {
    this.commit();
    const [from, to] = again ? [this.undone, this.done] : [this.done, this.undone];
    if (!from.length) return this.say(`There is nothing to ${again ? "redo" : "undo"}.`);
    to.push(this.sent);
    this.rearrange(() => {
      this.rows = gridText.read(from.pop(), this.columns);
      this.anchor = null;
      this.send();
    });
  }

  paste(event) {
    const { rows: most, cell: longest } = this.sizes;
    const [text, html, ours] = ["text/plain", "text/html", "text/x-cells"].map((kind) => event.clipboardData.getData(kind));
    const { row: top, column } = this.block()[0][0];
    try {
      if (text.length > 2_000_000) throw new RangeError("That is over two million characters.");
      const block = gridText.pasted(text, this.columns, column, ours || /<table/i.test(html));
      const cells = block?.rows.flatMap((row) => [...row.values()]) ?? [text];
      if (cells.some((cell) => cell.length > longest)) throw new RangeError(`A cell holds ${longest} characters at most.`);
      if (!block) return;
      const end = top + block.rows.length;
      if (end > most) throw new RangeError(`That would make ${end} rows, and the limit is ${most}.`);
      this.rearrange(() => block.rows.forEach((row, i) => (this.rows[top + i] = new Map([...(this.rows[top + i] ?? []), ...row]))));
      const count = (number, what) => `${number} ${what}${number === 1 ? "" : "s"}`;
      const below = this.rows.slice(end).filter(this.isFilled).length;
      const size = `Pasted ${count(block.rows.length, "row")} of ${count(block.rows[0]?.size ?? 0, "column")}`;
      this.say([below ? `${size}, above ${count(below, "older row")}.` : `${size}.`, ...block.remarks].join(" "), block.partial);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.say(`${error.message} Nothing was pasted.`, true);
    }
    event.preventDefault();
  }

  // By the older command, since a page on plain http has no navigator.clipboard.
  copyAll() {
    const cells = this.rows.filter(this.isFilled).map((row) => this.columns.map(({ name }) => row.get(name) ?? ""));
    const value = gridText.forClipboard([this.columns.map(({ heading }) => heading), ...cells]);
    const [focused, holder] = [document.activeElement, GridView.make("textarea", { value, readOnly: true })];
    this.view.note.replaceChildren(holder);
    holder.select();
    if (!document.execCommand("copy")) return;  // it stays, to be copied by hand
    this.say("Copied, with its headings.");
    focused.focus();
  }
}
