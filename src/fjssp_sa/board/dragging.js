// Dragging a bar: where it may go, where it would land, and the pin that a drop makes.

const MAGNET = 8; // pixels, within which a bar lands right after the one before it
const GRID = [1, 60, 300, 900, 1800, 3600]; // seconds

class Grip {
  #op = null;
  #places = null; // as the server gives them
  #pointer = null; // the last event of the drag
  #isDropped = false;

  get isHolding() { return this.#op !== null && !this.#isDropped; }

  take(op, event) {
    if (this.#isDropped) return;
    this.letGo();
    if (op === null || !canMove() || chart.kind === "resource") return;
    [this.#op, this.offset] = [op, event.offsetX - chart.x(ops.start[op])];
    this.asking = ask("places", { op }).then((places) => {
      if (this.#op === op) this.#places = places;
      if (this.#pointer) this.drag(this.#pointer);
    }, () => this.letGo());
  }

  drag(event) {
    const isFirst = !this.#pointer;
    this.#pointer = event;
    if (isFirst) requestAnimationFrame(() => this.#scrollAtEdges());
    const landing = this.#landing(), tip = $("tip");
    tip.hidden = !landing;
    if (landing) tip.textContent = `${opName(this.#op).slice(0, 200)}\n${landing.objection ?? `${landing.where}, ${momentText(landing.start)}`}`;
    Object.assign(tip.style, { left: `${Math.min(event.clientX + 12, innerWidth - tip.offsetWidth - 8)}px`, top: `${event.clientY + 22}px` });
    chart.redraw();
  }

  async drop() {
    if (!this.isHolding || !this.#pointer) return this.#isDropped || this.letGo();
    [this.#isDropped, $("tip").hidden] = [true, true];
    await this.asking;
    const op = this.#op, landing = this.#landing();
    if (!landing) return this.letGo();
    if (!landing.option) {
      tell(`${opName(op)} stays where it is: ${landing.objection}`, "refused");
      return this.letGo();
    }
    const { machine, operator } = landing.option, slack = Math.floor(MAGNET / chart.scale);
    await pin({ op, machine, operator: chart.kind === "operator" ? operator : null, ticks: landing.start, slack });
  }

  letGo() {
    if (this.#pointer) chart.redraw();
    [this.#op, this.#places, this.#pointer, this.#isDropped, $("tip").hidden] = [null, null, null, false, true];
  }

  #position() {
    const canvas = chart.canvas.getBoundingClientRect();
    return [this.#pointer.clientX - canvas.left, this.#pointer.clientY - canvas.top];
  }

  #scrollAtEdges() {
    if (!this.isHolding || !this.#pointer) return;
    const [x, y] = this.#position(), beyond = (place, least, most) => clamp(Math.max(place - most, 0) + Math.min(place - least, 0), -60, 60) / 3;
    const [dx, dy] = [beyond(x, chart.margin, chart.width - 6), beyond(y, chart.axis, chart.height - 6)];
    if (dx) chart.pan(dx);
    chart.scroller.scrollTop += dy;
    if (dx || dy) this.drag(this.#pointer);
    requestAnimationFrame(() => this.#scrollAtEdges());
  }

  // In a row, the option that keeps most of what the operation has now.
  #optionIn(row) {
    const op = this.#op, isInRow = (option) => (chart.kind === "job" ? row.job === ops.job[op] && option.machine === ops.machine[op] : option[chart.kind] === row.resource);
    const likeness = (option) => (option.machine === ops.machine[op]) + (option.operator === ops.operator[op]);
    return this.#places.options.filter(isInRow).sort((a, b) => likeness(b) - likeness(a))[0];
  }

  #landing() {
    if (!this.#places || !this.#pointer) return null;
    const [x, y] = this.#position(), index = clamp(chart.rowAt(y), 0, chart.rows.length - 1), row = chart.rows[index], option = this.#optionIn(row);
    const wanted = Math.max(this.#snapped(x - this.offset, row), 0), work = option?.work ?? ops.work[this.#op];
    const landing = { index, start: wanted, end: wanted + work, where: row.name };
    if (running.has(this.#op) || isFrozen(this.#op)) return { ...landing, objection: "it has begun" };
    if (!option) return { ...landing, objection: chart.kind === "job" ? "that is another order's row" : `${row.name} cannot run it` };
    const { earliest } = this.#places, first = chart.x(earliest) - chart.x(wanted) <= MAGNET ? Math.max(wanted, earliest) : wanted;
    const [start, end] = firstRun(chart.kind === "operator" ? [option.machine, option.operator] : [option.machine], first, option);
    return { ...landing, start, end, option, objection: start < earliest ? `it cannot start before ${momentText(earliest)}` : undefined };
  }

  // To the end of the work before it, to a load that it could join, or to a round time.
  #snapped(x, row) {
    const others = range(row.ops.length).filter((place) => row.ops[place] !== this.#op);
    const edges = others.flatMap((place) => (leaders.has(row.ops[place]) ? [row.start[place], row.end[place]] : [row.end[place]]));
    const [near] = edges.filter((time) => Math.abs(chart.x(time) - x) <= MAGNET / 2).sort((a, b) => Math.abs(chart.x(a) - x) - Math.abs(chart.x(b) - x));
    if (near !== undefined || !hasDates) return near ?? Math.round(chart.timeAt(x));
    const step = GRID.find((seconds) => (seconds / secondsPerTick) * chart.scale >= 4) ?? GRID.at(-1);
    return Math.round(ticksAt(Math.round(dateAt(chart.timeAt(x)) / 1000 / step) * step));
  }

  // Where it cannot go is veiled. Before its earlier steps end, it would pull those along.
  paint(pen, view) {
    const landing = this.#landing();
    if (!landing) return;
    const { earliest, ready } = this.#places, isFree = !running.has(this.#op) && !isFrozen(this.#op);
    for (const index of view.visibleRows()) {
      const zones = isFree && this.#optionIn(view.rows[index]) ? [[-Infinity, earliest, "#ffffffc8"], [earliest, ready, "#f0a00030"], [Math.max(ready, earliest), Infinity, "#1e9e5028"]] : [[-Infinity, Infinity, "#ffffffc8"]];
      for (const [from, to, color] of zones) {
        pen.fillStyle = color;
        if (from < to) span(pen, view, Math.max(from, view.from), Math.min(to, view.to()), view.top(index), view.rowHeight - 1);
      }
    }
    const left = view.x(landing.start), box = [left, view.top(landing.index) + 2, Math.max(Math.min(view.x(landing.end) - left, 1e4), 3), view.rowHeight - 5];
    [pen.fillStyle, pen.strokeStyle, pen.lineWidth] = [view.colorOf(this.#op), landing.objection ? LATE : ACCENT, 2];
    pen.fillRect(...box);
    pen.strokeRect(...box);
  }
}

// The start and the end of work from a time on, by the hours of some resources. One that fits nowhere stays as it is.
function firstRun(holders, from, { work, mayPause }) {
  const closed = [];
  for (const resource of holders) forEachClosed(resource, from, from + 8 * work + (4 * calendar.week || makespan), (start, end) => closed.push([start, end]));
  let start = from, time = from, left = work;
  for (const [closes, opens] of closed.sort((a, b) => a[0] - b[0])) {
    if (closes - time >= left && closes > time) return [start, time + left];
    if (mayPause) left -= Math.max(closes - time, 0);
    time = Math.max(time, opens);
    if (left === work) start = time;
  }
  return calendar.week && closed.length > 8 ? [from, from + work] : [start, time + left];
}
