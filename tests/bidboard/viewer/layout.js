// Runs before the page, and gives it `layoutFaults()`: all that overlaps, is cut off or needs scrolling.
(() => {
  const SLACK = 1.5; // Pixels.
  const MAY_SCROLL = "aside, #person, .scroll";
  const written = new WeakMap(), { fillText, clearRect } = CanvasRenderingContext2D.prototype;
  CanvasRenderingContext2D.prototype.clearRect = function (...box) {
    written.set(this.canvas, []);
    clearRect.apply(this, box);
  };
  CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
    const ink = this.measureText(text);
    written.get(this.canvas).push({
      text: String(text),
      left: x - ink.actualBoundingBoxLeft, right: x + ink.actualBoundingBoxRight,
      top: y - ink.actualBoundingBoxAscent, bottom: y + ink.actualBoundingBoxDescent,
    });
    fillText.call(this, text, x, y);
  };

  const overlap = (a, b) => Math.min(Math.min(a.right, b.right) - Math.max(a.left, b.left), Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top)) > SLACK;
  const across = (a, frame) => a.left >= frame.left - SLACK && a.right <= frame.right + SLACK;
  const down = (a, frame) => a.top >= frame.top - SLACK && a.bottom <= frame.bottom + SLACK;
  const collisions = (boxes) => boxes.flatMap((a, n) => boxes.slice(0, n).filter((b) => overlap(a, b)).map((b) => `${a.text} overlaps ${b.text}`));

  // Each line of text, each control and each figure, with the element that holds it.
  function pieces() {
    const found = [], walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    for (let node; (node = walker.nextNode()); ) {
      const holder = node.parentElement, range = document.createRange();
      if (!node.data.trim() || !holder.checkVisibility() || holder.closest("select, button, #tip")) continue;
      range.selectNode(node);
      for (const line of range.getClientRects()) {
        const leading = 0.12 * line.height; // A line's box is taller than its letters.
        found.push({ ...line.toJSON(), top: line.top + leading, bottom: line.bottom - leading, text: node.data, holder });
      }
    }
    for (const one of document.querySelectorAll("button, select, input, canvas, .strip")) {
      if (one.checkVisibility()) found.push({ ...one.getBoundingClientRect().toJSON(), text: one.ariaLabel ?? one.textContent, holder: one.parentElement });
    }
    return found;
  }

  window.layoutFaults = () => {
    const page = document.documentElement, faults = [], shown = [];
    if (page.scrollWidth > innerWidth || page.scrollHeight > innerHeight) faults.push(`the page is ${page.scrollWidth} by ${page.scrollHeight}`);
    for (const piece of pieces()) {
      for (let frame = piece.holder; frame; frame = frame.parentElement) {
        const box = frame.getBoundingClientRect();
        if (frame.matches(MAY_SCROLL)) Object.assign(piece, { top: Math.min(Math.max(piece.top, box.top), box.bottom), bottom: Math.max(Math.min(piece.bottom, box.bottom), box.top) });
        const encloses = frame.matches("figure, section, li, main, header, footer") || getComputedStyle(frame).overflow !== "visible";
        if (encloses && !(across(piece, box) && (down(piece, box) || piece.top === piece.bottom))) faults.push(`${piece.text} is cut off`);
      }
      shown.push(piece);
    }
    for (const button of document.querySelectorAll("button")) {
      if (button.scrollWidth > button.clientWidth + SLACK) faults.push(`${button.textContent} is cut off`);
    }
    for (const canvas of [...document.querySelectorAll("canvas")].filter((one) => one.checkVisibility())) {
      const labels = written.get(canvas) ?? [], frame = { left: 0, top: 0, right: canvas.clientWidth, bottom: canvas.clientHeight };
      if (frame.bottom < 50) faults.push(`${canvas.ariaLabel} is ${frame.bottom} pixels high`);
      const cut = labels.filter((label) => !across(label, frame) || !down(label, frame) || label.text.endsWith("…"));
      faults.push(...collisions(labels), ...cut.map((label) => `${label.text} is cut off`));
    }
    return [...new Set([...faults, ...collisions(shown)])];
  };
})();
