// Moving about a grid, and choosing a block of its cells, as in a spreadsheet.
const gridKeys = (() => {
  const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

  // Left and right move the caret until it is at the end, or while a part of the text is chosen.
  function leaves({ selectionStart: start, selectionEnd: end, value }, across) {
    const whole = start === 0 && end === value.length;
    return !across || whole || (start === end && start === (across < 0 ? 0 : value.length));
  }

  // Whether the key was for the grid, and not for the cell's own text.
  function press(editor, { key, target: box, shiftKey, altKey, ctrlKey, metaKey }) {
    const command = (ctrlKey || metaKey) && !altKey ? key.toLowerCase() : "";
    if (command === "z" || command === "y") {  // on a button too: that is where a slip is made
      editor.undo({ again: shiftKey || command === "y" });
      return true;
    }
    if (box.tagName !== "INPUT") return false;
    const { row, column } = editor.at;
    // Enter, after some Tabs, goes back to the column where they began.
    if (key === "Tab") [editor.tabbedFrom, editor.anchor] = [shiftKey ? null : editor.tabbedFrom ?? column, null];
    if (key === "ArrowDown" && altKey && box.nextSibling) {
      box.nextSibling.focus();
      box.nextSibling.showPicker?.();
    } else if (key === "Enter") {
      editor.anchor = null;
      editor.commit();
      editor.go(row + (shiftKey ? -1 : 1), editor.tabbedFrom ?? column);
      editor.tabbedFrom = null;
    } else if (key in STEPS && !altKey && !command && leaves(box, STEPS[key][1])) {
      editor.anchor = shiftKey ? editor.anchor ?? editor.at : null;
      editor.tabbedFrom = null;
      editor.go(row + STEPS[key][0], column + STEPS[key][1]);
    } else if (key === "F2") {
      box.setSelectionRange(box.value.length, box.value.length);
    } else if (key === "Escape" && editor.typingIn) {
      const { name } = editor.columns[column];
      editor.rows[row].set(name, gridText.read(editor.sent, editor.columns)[row]?.get(name) ?? "");
      editor.commit();
      box.select();
    } else if (key === "Escape") {
      editor.view.tools[0].focus();  // a way past a long table
    } else if ((key === "Delete" || key === "Backspace") && editor.anchor) {
      editor.empty(editor.block());
    } else {
      return false;
    }
    return true;
  }

  function listen(editor) {
    const { root, body } = editor.view;
    const shade = () => editor.view.shade(editor.anchor ? editor.block() : []);
    root.addEventListener("keydown", (event) => {
      event.stopPropagation();
      if (!event.isComposing && press(editor, event)) event.preventDefault();
      shade();
    });
    body.addEventListener("focusin", shade);
    body.addEventListener("pointerdown", ({ shiftKey, target }) => {
      editor.anchor = shiftKey ? editor.anchor ?? editor.at : null;
      editor.tabbedFrom = null;
      if (target.tagName === "SELECT") editor.view.fillList(target);
      shade();
    });
    body.addEventListener("pointerover", ({ target, buttons, pointerType }) => {
      const dragged = buttons === 1 && pointerType === "mouse" && body.contains(document.activeElement);
      if (!dragged || target.tagName !== "INPUT" || target === document.activeElement) return;
      editor.anchor ??= editor.at;
      target.focus();
    });
    for (const kind of ["copy", "cut"]) {
      body.addEventListener(kind, (event) => {
        if (!editor.anchor) return;
        const cells = editor.block().map((line) => line.map(({ row, column }) => editor.view.box(row, column).value));
        event.clipboardData.setData("text/plain", gridText.forClipboard(cells));
        event.clipboardData.setData("text/x-cells", "tabs");
        event.preventDefault();
        if (kind === "cut") editor.empty(editor.block());
      });
    }
  }

  return { listen };
})();
