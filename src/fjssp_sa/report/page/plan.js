// What follows from the data: who does what in which order, when it is closed, and what a search finds.

const { jobs, operations: ops, arcs, calendar, resources } = data;
const now = data.now ?? null;
const changes = new Map((data.changes ?? []).map((change) => [change.op, change]));
const running = new Set(ops.running), pins = new Map(ops.pins); // to their positions, or -1
const pinnedStarts = new Map(ops.pinnedStarts), notBefore = new Map(ops.notBefore), modes = new Map(ops.modes);
const leaders = new Map(ops.leaders), maxWaits = new Map(ops.maxWaits), leaves = new Map(ops.leaves);
const attendance = new Map(ops.attendance), routes = new Map(ops.routes);
const rounds = new Map(ops.rounds.map(([op, setter, start, end]) => [op, { setter, start, end }]));
// A setter has an operation only while it is set up.
const spanFor = (resource, op) => (rounds.has(op) && rounds.get(op).setter === resource && ops.operator[op] !== resource ? rounds.get(op) : { start: ops.start[op], end: ops.end[op] });
const needs = new Map(), loads = new Map(); // by operation its tools with their amounts, and by leader the operations of a load
for (const [op, ...need] of ops.needs) needs.set(op, [...(needs.get(op) ?? []), need]);
for (const [op, leader] of leaders) (loads.get(leader) ?? loads.set(leader, []).get(leader)).push(op);
const toolsOf = (op) => (needs.get(op) ?? []).map(([tool]) => tool);
const PART_COLORS = ["#3c8d5a", "#4a5563", "#d9534f", "#e8a13c", "#4f8fd6", "#8c6fd1", "#c3cbd5", "#e7dcc4"];

const opsOfJob = jobs.name.map(() => []);
const opsOfResource = resources.map(() => []);
const arcsOfJob = jobs.name.map(() => []);
const completion = jobs.name.map(() => -Infinity);
for (const op of ops.turns) {
  opsOfJob[ops.job[op]].push(op);
  opsOfResource[ops.machine[op]].push(op);
  if (ops.operator[op] >= 0) opsOfResource[ops.operator[op]].push(op);
  if (rounds.has(op) && rounds.get(op).setter !== ops.operator[op]) opsOfResource[rounds.get(op).setter].push(op);
  for (const tool of toolsOf(op)) opsOfResource[tool].push(op);
  completion[ops.job[op]] = Math.max(completion[ops.job[op]], ops.end[op] + jobs.hold[ops.job[op]]);
}
for (const setter of new Set(ops.rounds.map((round) => round[1]))) opsOfResource[setter].sort((a, b) => spanFor(setter, a).start - spanFor(setter, b).start);
arcs.after.forEach((after, arc) => {
  for (const job of new Set([ops.job[after], ops.job[arcs.before[arc]]])) arcsOfJob[job].push(arc);
});

const lateness = jobs.due.map((due, job) => (due === null ? null : completion[job] - due));
const lateJobs = range(jobs.name.length).filter((job) => lateness[job] > 0).sort((a, b) => lateness[b] - lateness[a]);
// Customers' orders: jobs with one order number are one, and a component is none.
const countOrders = (someJobs) => new Set(someJobs.map((job) => jobs.order[job]).filter((order) => order >= 0)).size;
const hasOldPlan = data.comparison !== undefined;
const hasDue = jobs.due.some((due) => due !== null);
const hasOperators = data.operators > 0;
const firstTool = data.machines + data.operators, hasTools = resources.length > firstTool;
const hasSetups = ops.setup.some(Boolean);
const makespan = ops.end.reduce((a, b) => Math.max(a, b));
const firstStart = ops.start[ops.turns[0]];

const kindOf = (resource) => (resource < data.machines ? "Machine" : resource < firstTool ? "Operator" : "Resource");
const needsText = (op) => (needs.get(op) ?? []).map(([tool, amount]) => (amount > 1 ? `${amount} × ` : "") + resources[tool]).join(", ");
const opName = (op) => `${jobs.name[ops.job[op]]} · ${ops.name[op]}`;
const isFrozen = (op) => now !== null && ops.start[op] < now;
const percent = (share) => `${Math.round(100 * share)}%`;
const byLength = (pairs) => [...pairs].sort((a, b) => b[1] - a[1]);

// The machine, operator or tool that is the bottleneck of these jobs for longest in all, and for how long.
function bottleneckOf(someJobs) {
  const queues = new Map();
  for (const job of someJobs) {
    const resource = jobs.bottleneck[job];
    if (resource !== null) queues.set(resource, (queues.get(resource) ?? 0) + jobs.queue[job]);
  }
  return byLength(queues)[0] ?? null;
}

// The first index from which a test holds, among those from `low` up to `high`.
function firstWhere(low, high, test) {
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

// Calls back with each closed period that reaches into a span. The owner after the last resource stands for all.
function forEachClosed(resource, from, to, visit) {
  function listed({ first, start, end }, owner, offset) {
    const stop = first[owner + 1];
    for (let i = firstWhere(first[owner], stop, (k) => end[k] + offset > from); i < stop && start[i] + offset < to; i++) {
      visit(start[i] + offset, end[i] + offset);
    }
  }
  for (const owner of new Set([resource, resources.length])) listed(calendar.downtime, owner, 0);
  if (!calendar.week || to - from > 200 * calendar.week) return; // finer than any screen shows
  const owner = calendar.shiftOwner[resource] ?? resources.length;
  listed(calendar.offShift, owner, 0); // up to `since`, from when on one week repeats
  for (let week = Math.floor(Math.max(from, calendar.since) / calendar.week); week * calendar.week < to; week++) {
    listed(calendar.weekly, owner, week * calendar.week);
  }
}

const standingText = (op) => (running.has(op) ? "Running" : !pins.has(op) ? "" : pins.get(op) < 0 ? "Pinned" : `Pinned at ${pins.get(op)}`);

function changeText({ kind, machine, operator }) {
  if (kind === "new") return "New";
  if (kind === "order") return "Another turn";
  return kind === "machine" ? `Was on ${machine}` : operator === null ? "Had no operator" : `Was with ${operator}`;
}

const folded = (text) => text.normalize("NFKC").toLowerCase();
let searchable = null;

// The operations, in order of time, that have every word in the name of their order, themselves, their resources or their details.
function findOps(query) {
  const words = folded(query).split(/\s+/).filter(Boolean);
  if (!words.length) return null;
  const named = jobs.name.findIndex((name) => folded(name) === words.join(" "));
  if (named >= 0) return opsOfJob[named];
  searchable ??= ops.job.map((job, op) =>
    folded([jobs.name[job], ops.name[op], resources[ops.machine[op]], resources[ops.operator[op]] ?? "", needsText(op), ...ops.details.map(([, cells]) => cells[op])].join("\n")));
  return ops.turns.filter((op) => words.every((word) => searchable[op].includes(word)));
}
