// A figure's canvas. Whatever is drawn as a target can be pointed at, or reached by the arrow keys.

class Surface {
  constructor(figure) {
    this.figure = figure;
    this.canvas = figure.querySelector("canvas");
    this.pen = this.canvas.getContext("2d");
    this.targets = this.canvas.targets = [];
    this.pointer = null;
    this.focused = null; // The key of the target that the keyboard is on.
    const canvas = this.canvas;
    canvas.tabIndex = 0;
    canvas.setAttribute("role", "application");
    canvas.setAttribute("aria-description", "The arrow keys move between items, and Enter chooses.");
    canvas.onpointermove = canvas.onpointerdown = (event) => this.point(event);
    canvas.onpointerleave = (event) => event.pointerType === "touch" || this.point(null);
    canvas.onblur = () => this.point(null);
    canvas.onclick = () => {
      const target = this.current();
      target?.choose?.();
      if (target?.choose && !target.stays) this.point(null); // The figure may move to make room for what opens.
    };
    canvas.onkeydown = (event) => this.press(event);
  }

  point(event) {
    this.pointer = event && { x: event.offsetX, y: event.offsetY };
    this.focused = null;
    Surface.active = event ? this : Surface.active === this ? null : Surface.active;
    Surface.stale = true;
  }

  press(event) {
    const move = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
    const stops = this.targets.filter((target) => target.key !== undefined);
    if (event.key === "Enter") this.current()?.choose?.();
    else if (event.key === "Escape") this.point(null);
    else if (move && stops.length) {
      const place = stops.findIndex((target) => target.key === this.focused);
      this.focused = stops.at(place < 0 ? Math.min(move, 0) : (place + move) % stops.length).key;
      this.pointer = null;
      Surface.active = this;
    } else return;
    event.preventDefault();
    Surface.stale = true;
  }

  // The nearest point within reach, or else the box that the pointer is in.
  current() {
    if (!this.pointer) return this.targets.find((target) => target.key === this.focused);
    const { x, y } = this.pointer;
    let best, least = Infinity;
    for (const target of this.targets) {
      const [across, down] = [Math.abs(target.x - x), Math.abs(target.y - y)];
      const distance = target.width ? this.width + this.height : Math.hypot(across, down);
      const near = target.width ? across <= target.width / 2 && down <= target.height / 2 : distance < (target.reach ?? 0.8 * this.em);
      if (near && distance < least) [best, least] = [target, distance];
    }
    return best;
  }

  // `paint` returns the figure's note. If all that it shows is `fixedBy` some values, it is spared until they change.
  draw(paint, fixedBy) {
    const { canvas, pen } = this;
    const [width, height, scale] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
    if (!width || !height) return;
    const pixels = [Math.round(width * scale), Math.round(height * scale)];
    const key = fixedBy && Surface.active !== this ? [...pixels, ...fixedBy] : null, wasStale = Surface.stale;
    if (key?.every((value, n) => value === this.key?.[n])) return;
    Surface.stale = false;
    if (canvas.width !== pixels[0] || canvas.height !== pixels[1]) [canvas.width, canvas.height] = pixels;
    const style = getComputedStyle(canvas);
    Object.assign(this, { width, height, em: parseFloat(style.fontSize), family: style.fontFamily });
    pen.setTransform(scale, 0, 0, scale, 0, 0);
    pen.clearRect(0, 0, width, height);
    pen.lineJoin = "round";
    this.targets.length = 0;
    this.written = [];
    const note = paint(this) ?? "", place = this.figure.querySelector(".note");
    if (place) setText(place, note);
    this.key = Surface.stale ? null : key; // Something in it is still moving.
    Surface.stale ||= wasStale;
    if (Surface.active === this) this.showTip();
  }

  showTip() {
    const [target, tip] = [this.current(), byId("tip")];
    this.canvas.style.cursor = target?.choose ? "pointer" : "";
    if (!target) return;
    Surface.tipped = true;
    tip.hidden = false;
    if (!target.width || !this.pointer) this.circle(target.x, target.y, 0.9 * this.em, null, INK, 2);
    setText(tip, target.tell());
    const box = this.canvas.getBoundingClientRect();
    const at = (target.width && this.pointer) || target, [x, y] = [box.left + at.x, box.top + at.y];
    const above = y - this.em - tip.offsetHeight;
    tip.style.left = `${clamp(x - tip.offsetWidth / 2, 4, innerWidth - tip.offsetWidth - 4)}px`;
    tip.style.top = `${above > 4 ? above : y + this.em}px`;
  }

  legend(entries) {
    const place = this.figure.querySelector(".legend");
    if (place) showLegend(place, entries);
  }

  finish(fillColour, strokeColour, lineWidth = 1) {
    const pen = this.pen;
    if (fillColour) Object.assign(pen, { fillStyle: fillColour }).fill();
    if (strokeColour) Object.assign(pen, { strokeStyle: strokeColour, lineWidth }).stroke();
  }

  trace(points) {
    this.pen.beginPath();
    for (const [x, y] of points) this.pen.lineTo(x, y);
  }

  line(points, colour, width = 1) {
    this.trace(points);
    this.finish(null, colour, width);
  }

  lines(pairs, colour, width) {
    this.pen.beginPath();
    for (const [from, to] of pairs) {
      this.pen.moveTo(...from);
      this.pen.lineTo(...to);
    }
    this.finish(null, colour, width);
  }

  polygon(points, ...colours) {
    this.trace(points);
    this.pen.closePath();
    this.finish(...colours);
  }

  box(x, y, width, height, fillColour, strokeColour, lineWidth = 1) {
    if (fillColour) Object.assign(this.pen, { fillStyle: fillColour }).fillRect(x, y, width, height);
    if (strokeColour) Object.assign(this.pen, { strokeStyle: strokeColour, lineWidth }).strokeRect(x, y, width, height);
  }

  circle(x, y, radius, ...colours) {
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
    this.finish(...colours);
  }

  // A stretch of a ring, from one share of the way round to another, clockwise from the top.
  arc(x, y, radius, from, to, colour, width) {
    this.pen.beginPath();
    this.pen.arc(x, y, radius, (2 * from - 0.5) * Math.PI, (2 * to - 0.5) * Math.PI);
    this.finish(null, colour, width);
  }

  diamond(x, y, r, ...colours) {
    this.polygon([[x, y - r], [x + r, y], [x, y + r], [x - r, y]], ...colours);
  }

  cross(x, y, r, colour, width) {
    this.line([[x - r, y - r], [x + r, y + r]], colour, width);
    this.line([[x - r, y + r], [x + r, y - r]], colour, width);
  }

  // Text that is wider than `room` is cut short, or if it must be `whole` left out. Text stays on the
  // canvas, and gives way to any that is there already. Returns its width.
  text(text, x, y, { colour = SOFT, size = 0.85, align = "left", bold = false, room = this.width, whole = false } = {}) {
    const pen = Object.assign(this.pen, { fillStyle: colour, textBaseline: "middle" }), height = size * this.em;
    const letters = [...String(text)];
    let shown = String(text), width = this.widthOf(shown, { size, bold });
    for (let kept = Math.floor((letters.length * room) / width) - 1; width > room; kept -= 1) {
      if (whole || kept < 3) return 0;
      ({ width } = pen.measureText((shown = `${letters.slice(0, kept).join("")}…`)));
    }
    const left = clamp(x - width * { left: 0, center: 0.5, right: 1 }[align], 0, this.width - width);
    const middle = clamp(y, height / 2, this.height - height / 2);
    const clashes = (other) => left < other.left + other.width + 2 && other.left < left + width + 2 && 2 * Math.abs(middle - other.middle) < height + other.height;
    if (this.written.some(clashes)) return 0;
    this.written.push({ left, middle, width, height });
    pen.fillText(shown, left, middle);
    return width;
  }

  // It leaves the pen with that font.
  widthOf(text, { size, bold }) {
    this.pen.font = `${bold ? "600 " : ""}${(size * this.em).toFixed(2)}px ${this.family}`;
    return this.pen.measureText(text).width;
  }

  // In place of a figure that has nothing to show, on as many lines as it needs.
  empty(text, y = this.height / 2) {
    const lines = [""], most = this.width / (0.6 * this.em);
    for (const word of text.split(" ")) {
      if (lines.at(-1) && lines.at(-1).length + word.length >= most) lines.push("");
      lines[lines.length - 1] += ` ${word}`;
    }
    lines.forEach((line, n) => this.text(line.trim(), this.width / 2, y + (n - (lines.length - 1) / 2) * 1.3 * this.em, { align: "center", size: 0.95 }));
  }

  faded(alpha, paint) {
    this.pen.globalAlpha = alpha;
    paint();
    this.pen.globalAlpha = 1;
  }

  // Labels the time since a solve began, below `bottom`. Returns the way from such a time to its x.
  timeAxis(span, left, right, bottom) {
    const step = roundStep(span, Math.max((right - left) / (6 * this.em), 2.5));
    for (let time = 0; time <= span; time += step) {
      const x = left + ((right - left) * time) / span;
      this.line([[x, 0.3 * this.em], [x, bottom]], RULE);
      this.text(time ? duration(time) : "0", x, bottom + 0.75 * this.em, { align: "center" });
    }
    return (time) => left + (right - left) * clamp(time / span, 0, 1);
  }

  // Labels values to the left of `left`. Returns the way from a value to its y.
  valueAxis(low, high, left, right, bottom, write = compact) {
    const top = 0.7 * this.em;
    const y = (value) => bottom - ((bottom - top) * (clamp(value, low, high) - low)) / (high - low);
    const step = roundStep(high - low, (bottom - top) / (1.5 * this.em));
    for (let n = Math.ceil(low / step), most = 20; n * step <= high && most--; n += 1) {
      this.line([[left, y(n * step)], [right, y(n * step)]], RULE);
      const label = write(n * step), size = Math.min((left - 5) / this.widthOf(label, { size: 1 }), 0.85);
      this.text(label, left - 4, y(n * step), { align: "right", size });
    }
    return y;
  }
}

const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 });
const compact = (value) => (value && (Math.abs(value) < 1e-3 || Math.abs(value) >= 1e15) ? scientific(value) : COMPACT.format(value));

// The step of 1, 2 or 5 times a power of ten that divides a span into at most `count` parts.
function roundStep(span, count) {
  const least = span / Math.max(count, 1.5), power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

const elapsedIn = (solve, now) => (solve.result ? solve.result.seconds : Math.max(now - solve.began, 0));

// The time that the figures of a solve span. All sides share it.
function timeSpan(models, now) {
  const spans = models.map(({ solve }) => (!solve ? 0 : solve.result ? solve.result.seconds : Math.max(1.05 * elapsedIn(solve, now), 0.01)));
  return Math.max(...spans, 1e-4);
}
