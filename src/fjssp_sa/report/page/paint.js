// Drawing the chart. Only what is in view is drawn, and of bars within one pixel only the first.

const FONT = getComputedStyle(document.documentElement).fontFamily;
const INK = "#1c2530", SOFT = "#5b6776", LINE = "#e6eaef", LATE = "#c62f2f", ACCENT = "#1f5fbf", MOVED = "#f08c00", RUNNING = "#0b7a3b";
const CLOSED = "rgba(96, 112, 132, 0.17)", SETUP = "#4a5563", FROZEN = "#b9c1cb", FADED = "#e4e8ed", BLOCKED = "#c9a227";

function shortened(pen, text, room) {
  text = text.slice(0, 200).replace(/\s/g, " ");
  if (pen.measureText(text).width <= room) return text;
  const letters = [...text];
  const fitting = firstWhere(0, letters.length, (n) => pen.measureText(letters.slice(0, n + 1).join("") + "…").width > room);
  return letters.slice(0, fitting).join("") + "…";
}

function paint(pen, view) {
  pen.clearRect(0, 0, view.width, view.height);
  pen.textBaseline = "middle";
  const rows = view.visibleRows(), marks = axisMarks(view);
  pen.save();
  pen.beginPath();
  pen.rect(view.margin, view.axis, view.width, view.height);
  pen.clip();
  for (const { time, isMajor } of marks) vertical(pen, view, time, isMajor ? "#cfd6de" : LINE, 1);
  for (const row of rows) paintRow(pen, view, row);
  if (now !== null) vertical(pen, view, now, ACCENT, 2);
  if (hasDates) vertical(pen, view, ticksNow(), RUNNING, 1);
  if (view.selected !== null) paintSelection(pen, view);
  view.grip?.paint(pen, view);
  pen.restore();
  for (const row of rows) paintRowName(pen, view, row, row === rows[0]);
  paintAxis(pen, view, marks);
}

function vertical(pen, view, time, color, width) {
  pen.fillStyle = color;
  pen.fillRect(Math.round(view.x(time) - width / 2), view.axis, width, view.bottom() - view.axis);
}

// Canvas loses precision far outside its area, so spans are cut to it.
function span(pen, view, from, to, top, height) {
  const left = Math.max(view.x(from), -10), right = Math.min(view.x(to), view.width + 10);
  if (right >= left) pen.fillRect(left, top, Math.max(right - left, 0.75), height);
}

function paintRow(pen, view, index) {
  const row = view.rows[index], top = view.top(index), [from, to] = [view.from, view.to()];
  pen.fillStyle = LINE;
  pen.fillRect(view.margin, top + view.rowHeight - 1, view.width, 1);
  pen.font = `11.5px ${FONT}`;
  const first = firstWhere(0, row.ops.length, (i) => row.reach[i] >= from), labeled = [];
  let drawnTo = -Infinity;
  for (let i = first; i < row.ops.length; i++) {
    const op = row.ops[i], box = view.box(index, i), isLit = view.isLit(op);
    if (row.showsSetups && ops.setup[op] && view.scale * ops.setup[op] > 0.3) {
      pen.fillStyle = isLit ? SETUP : "#d5dae1";
      span(pen, view, ops.setupStart[op], ops.setupEnd[op], box.top + box.height * 0.3, box.height * 0.4);
    }
    if (row.start[i] > to) break;
    if (row.showsSetups && leaves.has(op)) {
      pen.fillStyle = isLit ? BLOCKED : FADED;
      span(pen, view, ops.end[op], leaves.get(op), box.top + box.height * 0.3, box.height * 0.4);
    }
    if (box.right < drawnTo + 1 && row.lanes === 1 && !(isLit && view.isFocused())) continue;
    drawnTo = box.right;
    paintBar(pen, view, op, box, isLit);
    if (box.right - box.left > 24 && box.height > 11) labeled.push([op, box, isLit]);
  }
  pen.fillStyle = CLOSED;
  pen.beginPath(); // one path, so that periods which overlap are no darker
  forEachClosed(row.resource ?? resources.length, from, to, (start, end) => {
    const left = Math.max(view.x(start), 0);
    pen.rect(left, top, Math.min(view.x(end), view.width) - left, view.rowHeight);
  });
  pen.fill();
  for (const [op, box, isLit] of labeled) paintLabel(pen, view, row, op, box, isLit);
  if (row.job !== undefined) paintDates(pen, view, row.job, top);
}

function paintBar(pen, view, op, { left, right, top, height }, isLit) {
  const gap = right - left > 5 ? 1 : 0;
  pen.fillStyle = isFrozen(op) && !(isLit && view.isFocused()) ? FROZEN : view.colorOf(op);
  pen.globalAlpha = isLit ? 1 : 0.3;
  pen.fillRect(left, top, Math.max(right - left - gap, 1), height);
  pen.globalAlpha = 1;
  if (isLit) paintMarks(pen, view, op, left, right - gap, top, height);
  if (ops.end[op] - ops.start[op] > ops.work[op] && right - left > 5) thinPauses(pen, view, op, top, height);
}

// While an operation pauses, its bar is only a thread.
function thinPauses(pen, view, op, top, height) {
  const [from, to] = [Math.max(ops.start[op], view.from), Math.min(ops.end[op], view.to())];
  for (const resource of [ops.machine[op], ops.operator[op], ...toolsOf(op)].filter((held) => held >= 0)) {
    forEachClosed(resource, from, to, (start, end) => {
      const left = view.x(Math.max(start, from)), width = view.x(Math.min(end, to)) - left;
      pen.clearRect(left, top - 2, width, height / 2);
      pen.clearRect(left, top + height / 2 + 2, width, height / 2 - 1);
    });
  }
}

function paintMarks(pen, view, op, left, right, top, height) {
  const job = ops.job[op];
  if (lateness[job] > 0 && ops.end[op] > jobs.due[job]) {
    const late = Math.max(view.x(jobs.due[job]), left), thick = clamp(height / 7, 2, 3);
    pen.fillStyle = LATE;
    pen.fillRect(late, top + height - thick, Math.max(right - late, 1), thick);
  }
  if (running.has(op) || pins.has(op)) {
    const side = clamp(height / 2, 4, 11);
    pen.fillStyle = running.has(op) ? RUNNING : INK;
    pen.beginPath();
    for (const [dx, dy] of [[0, 0], [side, 0], [0, side]]) pen.lineTo(left + dx, top + dy);
    pen.fill();
  }
  if (changes.has(op)) {
    pen.fillStyle = MOVED;
    pen.fillRect(left, top - 2, Math.max(right - left, 2), 4);
  }
}

function paintLabel(pen, view, row, op, box, isLit) {
  const left = Math.max(box.left, view.margin) + 4, room = Math.min(box.right, view.width) - left - 1;
  const names = row.job === undefined ? [opName(op), jobs.name[ops.job[op]], jobs.name[ops.job[op]].replace(/^\D{1,6}(?=\d{3})/, "")] : [`${ops.name[op]} · ${resources[ops.machine[op]]}`, ops.name[op]];
  const text = names.find((name) => name.length < room / 3 && pen.measureText(name).width <= room);
  pen.fillStyle = isLit ? INK : "#8a95a3";
  if (text || room > 44) pen.fillText(shortened(pen, text ?? names[1], room), left, box.top + box.height / 2 + 0.5);
}

function paintDates(pen, view, job, top) {
  const middle = top + view.rowHeight / 2;
  pen.fillStyle = SOFT;
  pen.fillRect(view.x(jobs.release[job]) - 1, top + 4, 1.5, view.rowHeight - 9);
  if (jobs.due[job] === null) return;
  const x = view.x(jobs.due[job]);
  pen.beginPath();
  for (const [dx, dy] of [[-6, 0], [0, -6], [6, 0], [0, 6]]) pen.lineTo(x + dx, middle + dy);
  pen.closePath();
  [pen.fillStyle, pen.strokeStyle, pen.lineWidth] = [lateness[job] > 0 ? LATE : INK, "#fff", 1.5];
  pen.fill();
  pen.stroke();
}

// The arcs of the selected order, its due date, and where the selected operation was before a replan.
function paintSelection(pen, view) {
  const op = view.selected, job = ops.job[op], due = jobs.due[job];
  [pen.strokeStyle, pen.lineWidth] = [INK, 1];
  for (const arc of view.litArcs) {
    const [before, after] = [arcs.before[arc], arcs.after[arc]].map((end) => view.boxOf(end));
    if (!before || !after) continue;
    const y = before.top + before.height / 2, arrival = ops.end[arcs.before[arc]] + arcs.lag[arc];
    pen.fillStyle = PART_COLORS[4];
    if (arcs.lag[arc]) span(pen, view, ops.end[arcs.before[arc]], arrival, y - 2, 4);
    pen.beginPath();
    pen.moveTo(clamp(view.x(arrival), -1e5, 1e5), y);
    pen.lineTo(clamp(view.x(ops.start[arcs.after[arc]]), -1e5, 1e5), after.top + after.height / 2);
    pen.globalAlpha = 0.55;
    pen.stroke();
    pen.globalAlpha = 1;
  }
  if (due !== null) vertical(pen, view, due, lateness[job] > 0 ? LATE : INK, 1.5);
  const box = view.boxOf(op), change = changes.get(op);
  const oldRow = change && change.start !== null ? view.rowBefore(op, change) : -1;
  if (oldRow >= 0) {
    pen.setLineDash([4, 3]);
    [pen.strokeStyle, pen.lineWidth] = [MOVED, 1.5];
    pen.strokeRect(view.x(change.start), view.top(oldRow) + 3, Math.max(view.scale * ops.work[op], 2), view.rowHeight - 7);
    pen.setLineDash([]);
  }
  [pen.strokeStyle, pen.lineWidth] = [INK, 2];
  if (box) pen.strokeRect(box.left, box.top, Math.max(box.right - box.left, 2), box.height);
}

function paintRowName(pen, view, index, isTopmost) {
  const row = view.rows[index], y = view.top(index) + view.rowHeight / 2, isLate = lateness[row.job] > 0;
  const note = isLate ? "late" : data.units[row.resource] ? percent(data.utilization[row.resource]) : "";
  [pen.font, pen.fillStyle, pen.textAlign] = [`11px ${FONT}`, isLate ? LATE : SOFT, "right"];
  pen.fillText(note, view.margin - 8, y);
  [pen.font, pen.fillStyle, pen.textAlign] = [`13px ${FONT}`, INK, "left"];
  pen.fillText(shortened(pen, row.name, view.margin - view.indent - 62), 20 + view.indent, y);
  const isFirst = row.center !== view.rows[index - 1]?.center;
  if (!view.indent || !(isFirst || isTopmost)) return;
  [pen.font, pen.fillStyle] = [`600 12px ${FONT}`, SOFT];
  pen.fillText(shortened(pen, row.center ?? "", view.indent - 10), 20, y);
  pen.fillStyle = "#b9c1cb";
  if (isFirst && index) pen.fillRect(0, view.top(index) - 1, view.width, 1);
}

// Round times about 80 pixels apart. Days are major among hours, and weeks among days.
function axisMarks(view) {
  const least = Math.max(80 / view.scale, view.scale * DAY / secondsPerTick < 400 ? (80 * (view.to() - view.from)) / view.width : 0), from = view.from, to = view.to(), dated = isDated(from) && isDated(to);
  let step, offset = 0, major = Infinity;
  if (dated) {
    const steps = [1, 5, 15, 30, 60, 300, 900, 1800, 3600, 7200, 10800, 21600, 43200, DAY, 2 * DAY];
    const seconds = steps.find((length) => length >= least * secondsPerTick * 0.75) ?? 7 * DAY * Math.ceil(least * secondsPerTick / 7 / DAY);
    [step, major] = [seconds / secondsPerTick, (seconds < DAY ? DAY : 7 * DAY) / secondsPerTick];
    offset = (data.zero + 3 * DAY) / secondsPerTick; // from a Monday
  } else {
    const power = 10 ** Math.floor(Math.log10(least / data.scale));
    step = [1, 2, 5, 10].find((factor) => factor * power * data.scale >= least) * power * data.scale;
  }
  const ahead = (time) => (dated ? aheadAt(time) / secondsPerTick : 0);
  const first = Math.ceil((from + ahead(from) + offset) / step);
  const marks = range(clamp(Math.floor((to + ahead(to) + offset) / step) - first + 1, 0, 200)).map((index) => {
    const since = (first + index) * step, reading = since - offset, time = reading - ahead(reading - ahead(reading));
    const isMajor = dated && Math.abs(since / major - Math.round(since / major)) * major < step / 4;
    if (!dated) return { time, text: numbers.format(time / data.scale) };
    const inHours = step * secondsPerTick < DAY - 1, date = dateAt(time);
    const text = inHours ? clockText(time, step * secondsPerTick < 59) : dayText(time).split(" ").slice(0, 3).join(" ");
    return { time, isMajor, text, heading: inHours ? dayText(time, true) : `${MONTHS[date.getUTCMonth()]} ${date.getUTCFullYear()}` };
  });
  const shown = marks.filter((mark) => step * secondsPerTick > DAY - 1 || !view.ruler.isFolded(mark.time));
  return shown.filter((mark, index) => !shown[index + 1] || !view.ruler.starts.length || view.x(shown[index + 1].time) - view.x(mark.time) > 6 * mark.text.length + 4);
}

function paintAxis(pen, view, marks) {
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, view.width, view.axis);
  pen.fillStyle = "#cfd6de";
  pen.fillRect(0, view.axis - 1, view.width, 1);
  pen.fillRect(view.margin - 1, view.axis, 1, view.bottom() - view.axis);
  [pen.font, pen.fillStyle] = [`11.5px ${FONT}`, SOFT];
  if (!hasDates) pen.fillText(data.unit ? `Time (${data.unit})` : "Time", 20, view.axis - 12);
  const flags = flagsOf(pen, view);
  for (const mark of marks) {
    const x = view.x(mark.time) + 2, right = x + pen.measureText(mark.text).width;
    if (!flags.some(({ left, width }) => x < left + width && right > left)) pen.fillText(mark.text, x, view.axis - 12);
  }
  [pen.font, pen.fillStyle] = [`600 12px ${FONT}`, INK];
  const heads = marks.filter((mark, index) => mark.heading && mark.heading !== marks[index - 1]?.heading);
  heads.forEach((mark, index) => {
    const x = view.x(mark.time) + 2, room = (heads[index + 1] ? view.x(heads[index + 1].time) : Infinity) - x - 6;
    const fitting = [mark.heading, mark.heading.replace(/ \d{4}$/, "")].find((text) => pen.measureText(text).width < room);
    pen.fillText(fitting ?? "", x, 12);
  });
  for (const { left, width, text, color } of flags) {
    pen.fillStyle = color;
    pen.fillRect(left, view.axis - 21, width, 21);
    [pen.font, pen.fillStyle] = [`11.5px ${FONT}`, "#fff"];
    pen.fillText(text, left + 5, view.axis - 10);
  }
}

// The names of the lines that cross all rows.
function flagsOf(pen, view) {
  const job = ops.job[view.selected], flags = [[now || null, "replanned from", ACCENT], [hasDates ? ticksNow() : null, "now", RUNNING], [jobs.due[job] ?? null, "due", lateness[job] > 0 ? LATE : INK]];
  return flags.filter(([time]) => time !== null && time >= view.from && time <= view.to()).map(([time, text, color]) => {
    const width = pen.measureText(text).width + 10;
    return { left: Math.min(view.x(time) - 1, view.width - width), width, text, color };
  });
}
