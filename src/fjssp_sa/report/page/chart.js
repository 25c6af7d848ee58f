// The chart's view of the plan: its rows, its span of time and its selection, and the pointer and keys that move them.

const OPENING_DAYS = 2;

// Operations that run side by side, as in an order or an oven, share the height of their row.
function chartRow(name, rowOps, rest) {
  const laneEnds = [];
  let latest = -Infinity;
  const spans = rowOps.map((op) => spanFor(rest.resource, op)), start = spans.map((one) => one.start), end = spans.map((one) => one.end);
  const lane = rowOps.map((_, place) => {
    const free = laneEnds.findIndex((time) => time <= start[place]);
    const taken = free >= 0 ? free : Math.min(laneEnds.length, 7);
    laneEnds[taken] = end[place];
    return taken;
  });
  return { name, ops: rowOps, start, end, lane, lanes: laneEnds.length || 1, reach: rowOps.map((op) => (latest = Math.max(latest, leaves.get(op) ?? ops.end[op]))), ...rest };
}

class Chart {
  selected = null;
  matches = null; // a set of operations, while a search is on
  litArcs = [];
  kind = "machine"; // of the rows
  grip = null; // on a board, what drags the bars
  #lit = new Set(); // the jobs of the selected order's tree
  #isDue = false; // a frame has been asked for

  constructor(onSelect) {
    [this.canvas, this.scroller, this.onSelect] = [$("canvas"), $("scroller"), onSelect];
    this.pen = this.canvas.getContext("2d");
    new ResizeObserver(() => this.layOut()).observe(this.scroller);
    this.scroller.addEventListener("scroll", () => this.redraw());
    this.scroller.addEventListener("keydown", (event) => this.#press(event));
    this.canvas.addEventListener("wheel", (event) => this.#turnWheel(event), { passive: false });
    this.#followPointer();
  }

  // For another plan, in the same span of time. `change` takes that plan in.
  follow(change) {
    const was = this.scale && { zero: data.zero, unit: data.unit, from: this.from / data.scale, to: this.to() / data.scale };
    const name = this.selected === null ? null : opName(this.selected);
    change();
    const selected = name === null ? -1 : this.selected < ops.job.length && opName(this.selected) === name ? this.selected : ops.job.findIndex((_, op) => opName(op) === name);
    [this.axis, this.ruler] = [hasDates ? 42 : 26, new Ruler($("nights").checked)];
    this.#light(selected < 0 ? null : selected);
    this.#arrange();
    this.layOut(was && was.zero === data.zero && was.unit === data.unit ? [was.from * data.scale, was.to * data.scale] : null);
  }

  // Geometry

  x(time) { return this.margin + (this.ruler.place(time) - this.origin) * this.scale; }
  timeAt(x) { return this.ruler.time(this.origin + (x - this.margin) / this.scale); }
  to() { return this.timeAt(this.width); }
  top(row) { return this.axis + row * this.rowHeight - this.scrolled; }
  bottom() { return Math.min(this.height, this.top(this.rows.length)); }
  rowAt(y) { return Math.floor((y - this.axis + this.scrolled) / this.rowHeight); }
  isFocused() { return this.selected !== null || this.matches !== null; }
  isLit(op) { return !this.isFocused() || this.#lit.has(ops.job[op]) || Boolean(this.matches?.has(op)); }

  visibleRows() {
    const first = Math.max(this.rowAt(this.axis), 0);
    return range(Math.max(Math.min(this.rowAt(this.height) + 1, this.rows.length) - first, 0)).map((index) => first + index);
  }

  box(index, place) {
    const row = this.rows[index], padding = this.rowHeight * 0.16;
    const height = (this.rowHeight - 1 - 2 * padding) / row.lanes, top = this.top(index) + padding + row.lane[place] * height;
    const [left, right] = [row.start[place], row.end[place]].map((time) => clamp(this.x(time), -10, this.width + 10));
    return { left, right, top, height: height - (row.lanes > 1) };
  }

  rowOf(op) {
    if (this.kind === "job") return ops.job[op];
    const person = ops.operator[op] < 0 ? rounds.get(op)?.setter : ops.operator[op];
    return this.rowOfResource[this.kind === "machine" ? ops.machine[op] : this.kind === "operator" ? person : toolsOf(op)[0]] ?? -1;
  }

  boxOf(op) {
    const row = this.rowOf(op);
    return row < 0 ? null : this.box(row, this.places[op]);
  }

  rowBefore(op, change) {
    return this.kind === "job" ? this.rowOf(op) : this.rows.findIndex((row) => row.name === change[this.kind]);
  }

  opAt(x, y) {
    const index = this.rowAt(y), row = this.rows[index];
    if (!row || y < this.axis || x < this.margin) return null;
    const first = firstWhere(0, row.ops.length, (i) => row.reach[i] >= this.timeAt(x - 3));
    let best = null, least = Infinity;
    for (let i = first; i < row.ops.length && row.start[i] <= this.timeAt(x + 3); i++) {
      const { left, right, top, height } = this.box(index, i);
      const away = Math.max(left - x, x - right, 0) + Math.max(top - y, y - top - height, 0);
      if (away < least) [best, least] = [row.ops[i], away];
    }
    return best;
  }

  // The view

  showRows(kind) {
    this.kind = kind;
    this.#arrange();
    this.scroller.scrollTop = 0;
    this.layOut();
    if (this.selected !== null) this.#reveal(this.selected);
  }

  // The machines of a work center stand together, where the first of them would.
  #arrange() {
    const ofKind = (kind) => range(resources.length).filter((resource) => kindOf(resource).toLowerCase() === kind);
    const kind = (this.kind = this.kind === "job" || ofKind(this.kind).length ? this.kind : "machine");
    const firsts = new Map(centers.map((center, machine) => [center, machine]).reverse()), place = (one) => (centers[one] ? firsts.get(centers[one]) : one);
    const owners = ofKind(kind).sort((a, b) => place(a) - place(b) || (centers[a] ? byName(resources[a], resources[b]) : 0));
    this.rows = kind === "job"
      ? jobs.name.map((name, job) => chartRow(name, opsOfJob[job], { job }))
      : owners.map((resource) => chartRow(resources[resource], opsOfResource[resource], { resource, center: centers[resource], showsSetups: kind === "machine" }));
    [this.rowOfResource, this.places] = [[], new Int32Array(ops.job.length)];
    owners.forEach((resource, row) => (this.rowOfResource[resource] = row));
    for (const row of this.rows) row.ops.forEach((op, index) => this.rows[this.rowOf(op)] === row && (this.places[op] = index));
    for (const button of document.querySelectorAll("[data-rows]")) button.setAttribute("aria-pressed", button.dataset.rows === kind);
  }

  layOut(shown = this.scale ? [this.from, this.to()] : null) {
    const { clientWidth: width, clientHeight: height } = this.scroller, ratio = devicePixelRatio;
    if (!width || !data) return this.scale && this.show(...(shown ?? this.#today()));
    this.pen.font = `13px ${FONT}`;
    const widest = (text) => Math.max(0, ...this.rows.slice(-500).map((row) => this.pen.measureText((text(row) ?? "").slice(0, 100)).width));
    this.indent = Math.ceil(Math.min(1.1 * widest((row) => row.center), width * 0.1));
    this.indent += this.indent && 14;
    Object.assign(this, { width, height, margin: this.indent + Math.ceil(Math.min(Math.max(widest((row) => row.name), 30) + 64, width * 0.3, 260)) });
    this.rowHeight = Math.floor(clamp((height - this.axis) / this.rows.length, 22, 58));
    $("rows").style.height = `${Math.max(this.axis + this.rows.length * this.rowHeight, height)}px`;
    Object.assign(this.canvas, { width: Math.round(width * ratio), height: Math.round(height * ratio) });
    Object.assign(this.canvas.style, { width: `${width}px`, height: `${height}px` });
    this.pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    this.show(...(shown ?? this.#today()));
    this.draw();
  }

  #whole() {
    const first = this.ruler.place(firstStart < makespan / 2 && !hasDates ? 0 : firstStart), last = this.ruler.place(makespan), length = Math.max(last - first, 1);
    return [first - length * 0.01, last + length * 0.02];
  }

  // A few days from this morning. A plan that is over, or has not begun, opens where it starts.
  #today() {
    const length = (OPENING_DAYS * DAY) / secondsPerTick, present = hasDates && ticksNow();
    if (!isDated(makespan) || makespan - firstStart <= length) return this.#whole().map((place) => this.ruler.time(place));
    const first = Math.max(present < makespan ? midnightBefore(present) : 0, now ?? 0, firstStart);
    return [first - length * 0.01, first + length];
  }

  show(from, to) { this.#showPlaces(this.ruler.place(from), this.ruler.place(to)); }

  // Between a few ticks and a few times the whole plan, and never far off it.
  #showPlaces(from, to) {
    const [first, last] = this.#whole(), least = Math.max(Math.min(4, (last - first) / 2), last * 1e-12);
    const length = clamp(to - from, least, 4 * (last - first)), middle = (from + to) / 2;
    this.origin = clamp(middle - length / 2, first - (last - first) - length / 2, last + (last - first) - length / 2);
    [this.from, this.scale] = [this.ruler.time(this.origin), Math.max(this.width - this.margin, 1) / length];
    this.redraw();
  }

  fit() { this.#showPlaces(...this.#whole()); }
  showToday() { this.show(...this.#today()); }
  pan(pixels) { this.#showPlaces(this.origin + pixels / this.scale, this.origin + (this.width - this.margin + pixels) / this.scale); }

  zoom(factor, around) {
    const selected = this.selected === null ? NaN : (ops.start[this.selected] + ops.end[this.selected]) / 2, last = this.ruler.place(this.to());
    const place = around === undefined && !(selected > this.from && selected < this.to()) ? (this.origin + last) / 2 : this.ruler.place(around ?? selected);
    this.#showPlaces(place - (place - this.origin) / factor, place + (last - place) / factor);
  }

  showJob(job) {
    const first = Math.min(jobs.release[job], ops.start[opsOfJob[job][0]]), length = Math.max(completion[job] - first, 1);
    this.show(first - length * 0.08, completion[job] + length * 0.08);
    this.select(opsOfJob[job].find((op) => ops.end[op] === completion[job]));
  }

  #light(op) {
    [this.selected, this.#lit] = [op, op === null ? new Set() : treeOf(ops.job[op])];
    const isLit = (arc) => this.#lit.has(ops.job[arcs.before[arc]]) && this.#lit.has(ops.job[arcs.after[arc]]);
    this.litArcs = [...new Set([...this.#lit].flatMap((job) => arcsOfJob[job]))].filter(isLit).slice(0, 2000);
  }

  select(op) {
    this.#light(op);
    if (op !== null) this.#reveal(op);
    this.redraw();
    this.onSelect(op);
  }

  #reveal(op) {
    if (ops.start[op] > this.to() || ops.end[op] < this.from) this.pan(this.x(ops.start[op]) - (this.margin + this.width) / 2);
    const top = this.rowOf(op) * this.rowHeight;
    if (top >= 0) this.scroller.scrollTop = clamp(this.scroller.scrollTop, top + 2 * this.rowHeight + this.axis - this.height, top - this.rowHeight);
  }

  redraw() {
    if (!this.#isDue) requestAnimationFrame(() => this.draw());
    this.#isDue = true;
  }

  draw() {
    [this.#isDue, this.scrolled] = [false, this.scroller.scrollTop];
    if (this.scale) paint(this.pen, this);
  }

  // Input

  #followPointer() {
    const pointers = new Map(), tip = $("tip");
    let dragged = 0;
    this.canvas.onpointerdown = (event) => {
      this.canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, event);
      [dragged, tip.hidden] = [0, true];
      this.grip?.take(pointers.size === 1 && !event.shiftKey && !event.button ? this.opAt(event.offsetX, event.offsetY) : null, event);
    };
    this.canvas.onpointermove = (event) => {
      const last = pointers.get(event.pointerId), other = [...pointers.values()].find((pointer) => pointer !== last);
      if (!last) return this.#hover(event, tip);
      pointers.set(event.pointerId, event);
      dragged += Math.abs(event.clientX - last.clientX) + Math.abs(event.clientY - last.clientY);
      if (this.grip?.isHolding) return dragged >= 5 && this.grip.drag(event);
      const apart = (pointer) => Math.max(Math.abs(pointer.clientX - other.clientX), 20);
      if (other) return this.zoom(apart(event) / apart(last), this.timeAt(other.clientX - this.canvas.getBoundingClientRect().left));
      this.scroller.scrollTop -= event.clientY - last.clientY;
      this.pan(last.clientX - event.clientX);
    };
    this.canvas.onpointerup = (event) => {
      if (pointers.delete(event.pointerId) && dragged < 5) this.select(this.opAt(event.offsetX, event.offsetY));
      this.grip?.drop();
    };
    this.canvas.onpointercancel = (event) => pointers.delete(event.pointerId) && this.grip?.letGo();
    this.canvas.onpointerleave = () => (tip.hidden = true);
    this.canvas.ondblclick = (event) => this.zoom(2.5, this.timeAt(event.offsetX));
  }

  #hover(event, tip) {
    const op = this.opAt(event.offsetX, event.offsetY);
    [tip.hidden, this.canvas.style.cursor] = [op === null, op === null ? "" : "pointer"];
    if (op === null) return;
    tip.textContent = `${opName(op).slice(0, 200)}\n${momentText(ops.start[op])} to ${momentText(ops.end[op])}`;
    Object.assign(tip.style, { left: `${Math.min(event.clientX + 12, innerWidth - tip.offsetWidth - 8)}px`, top: `${event.clientY + 16}px` });
  }

  // The wheel scrolls the rows where they overflow, and else zooms, as it always does with Ctrl or over the axis.
  #turnWheel(event) {
    const [dx, dy] = [event.deltaX, event.deltaY].map((delta) => delta * (event.deltaMode ? 30 : 1));
    const overflows = this.scroller.scrollHeight > this.height + 1;
    if (event.shiftKey || Math.abs(dx) > Math.abs(dy)) this.pan(dx || dy);
    else if (event.ctrlKey || event.metaKey || !overflows || event.offsetY < this.axis) this.zoom(Math.exp(-clamp(dy, -60, 60) / 200), this.timeAt(event.offsetX));
    else return;
    $("tip").hidden = true;
    event.preventDefault();
  }

  #press(event) {
    const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -1, ArrowDown: 1, "[": -1, "]": 1 }[event.key];
    const sideways = event.key === "ArrowLeft" || event.key === "ArrowRight";
    if ((event.ctrlKey || event.metaKey || event.altKey) && !"[]".includes(event.key)) return;
    if (event.key === "+" || event.key === "=") this.zoom(1.6);
    else if (event.key === "-") this.zoom(1 / 1.6);
    else if (event.key === "0" || event.key === "Home") this.fit();
    else if (event.key === "t") this.showToday();
    else if (event.key === "Escape") this.select(null);
    else if (event.key === "Enter" && this.selected !== null) this.showJob(ops.job[this.selected]);
    else if (!step) return;
    else if (event.shiftKey && sideways) this.pan((step * this.width) / 4);
    else this.select(this.#neighbor(event.key, step, sideways) ?? this.selected);
    event.preventDefault();
  }

  #neighbor(key, step, sideways) {
    const op = this.selected, row = op === null ? -1 : this.rowOf(op);
    if (op !== null && "[]".includes(key)) return opsOfJob[ops.job[op]][opsOfJob[ops.job[op]].indexOf(op) + step];
    if (row >= 0 && sideways) return this.rows[row].ops[this.places[op] + step];
    const time = row < 0 ? this.from : (ops.start[op] + ops.end[op]) / 2;
    for (let index = row < 0 ? this.visibleRows()[0] : row + step; this.rows[index]; index += row < 0 ? 1 : step) {
      const away = (candidate) => Math.max(ops.start[candidate] - time, time - ops.end[candidate]);
      if (this.rows[index].ops.length) return this.rows[index].ops.reduce((a, b) => (away(b) < away(a) ? b : a));
    }
  }
}
