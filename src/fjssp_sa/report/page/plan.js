// What follows from the data: who does what in which order, when it is closed, and what a search finds.

const PART_COLORS = ["#3c8d5a", "#4a5563", "#d9534f", "#e8a13c", "#4f8fd6", "#8c6fd1", "#c3cbd5", "#e7dcc4"];
let jobs, ops, arcs, calendar, resources, centers, now, makespan, firstStart, firstTool;
let hasOldPlan, hasDue, hasOperators, hasTools, hasSetups;
let changes, running, pins, pinnedStarts, notBefore, modes, leaders, maxWaits, leaves, attendance, routes, rounds, needs; // by operation
let loads; // by leader, its operations
let opsOfJob, opsOfResource, arcsOfJob, completion, lateness, lateJobs, components, parents, served, searchable;

function takeIn(plan) {
  [data, hasDates, secondsPerTick] = [plan, plan.zero !== null, plan.unitSeconds / plan.scale];
  [jobs, ops] = [{ ...data.jobs, ...data.delays }, { ...data.labels, ...data.operations }];
  arcs = { before: ops.before, after: ops.after, lag: data.lags };
  ({ calendar, resources } = data);
  [now, firstTool, centers, served, searchable] = [data.now ?? null, data.machines + data.operators, workCenters(), null, null];
  mapFacts();
  gatherWork();
  linkJobs();
  lateness = jobs.due.map((due, job) => (due === null ? null : completion[job] - due));
  lateJobs = range(jobs.name.length).filter((job) => lateness[job] > 0).sort((a, b) => lateness[b] - lateness[a]);
  [hasOldPlan, hasDue, hasSetups] = [data.comparison !== undefined, jobs.due.some((due) => due !== null), ops.setup.some(Boolean)];
  [hasOperators, hasTools] = [data.operators > 0, resources.length > firstTool];
  [makespan, firstStart] = [ops.end.reduce((a, b) => Math.max(a, b)), ops.start[ops.turns[0]]];
}

function mapFacts() {
  [changes, running] = [new Map((data.changes ?? []).map((change) => [change.op, change])), new Set(ops.running)];
  [pins, pinnedStarts, notBefore, modes, leaders, maxWaits, leaves, attendance, routes] = // a pin has its position, or -1
    [ops.pins, ops.pinnedStarts, ops.notBefore, ops.modes, ops.leaders, ops.maxWaits, ops.leaves, ops.attendance, ops.routes].map((rows) => new Map(rows));
  rounds = new Map(ops.rounds.map(([op, setter, start, end]) => [op, { setter, start, end }]));
  [needs, loads] = [new Map(), new Map()];
  for (const [op, ...need] of ops.needs) needs.set(op, [...(needs.get(op) ?? []), need]);
  for (const [op, leader] of leaders) (loads.get(leader) ?? loads.set(leader, []).get(leader)).push(op);
}

function gatherWork() {
  [opsOfJob, opsOfResource, completion] = [jobs.name.map(() => []), resources.map(() => []), jobs.name.map(() => -Infinity)];
  for (const op of ops.turns) {
    opsOfJob[ops.job[op]].push(op);
    opsOfResource[ops.machine[op]].push(op);
    if (ops.operator[op] >= 0) opsOfResource[ops.operator[op]].push(op);
    if (rounds.has(op) && rounds.get(op).setter !== ops.operator[op]) opsOfResource[rounds.get(op).setter].push(op);
    for (const tool of toolsOf(op)) opsOfResource[tool].push(op);
    completion[ops.job[op]] = Math.max(completion[ops.job[op]], ops.end[op] + jobs.hold[ops.job[op]]);
  }
  for (const setter of new Set(ops.rounds.map((round) => round[1]))) opsOfResource[setter].sort((a, b) => spanFor(setter, a).start - spanFor(setter, b).start);
}

// A job goes into another as a predecessor, or as a material.
function linkJobs() {
  [arcsOfJob, components, parents] = range(3).map(() => jobs.name.map(() => []));
  const join = (component, parent) => component !== parent && components[parent].push(component) && parents[component].push(parent);
  arcs.after.forEach((after, arc) => {
    const from = ops.job[arcs.before[arc]], to = ops.job[after];
    arcsOfJob[to].push(arc);
    if (join(from, to)) arcsOfJob[from].push(arc);
  });
  for (const [component, parent] of data.materials?.feeds ?? []) join(component, parent);
}

function reachedFrom(someJobs, links) {
  const found = new Set(someJobs);
  for (const job of found) for (const other of links[job]) found.add(other);
  return found;
}

// The jobs of its order, all that goes into those, and all that it goes into.
function treeOf(job) {
  const order = jobs.order[job] < 0 ? [job] : range(jobs.name.length).filter((other) => jobs.order[other] === jobs.order[job]);
  return new Set([...reachedFrom(order, components), ...reachedFrom([job], parents)]);
}

// By job, itself, or for a component the job that is due first among those that it goes into.
function servedJobs() {
  if (served) return served;
  served = jobs.order.map((order, job) => (order < 0 ? null : job));
  const delivered = served.filter((job) => job !== null).sort((a, b) => (jobs.due[a] ?? Infinity) - (jobs.due[b] ?? Infinity) || 0);
  for (const job of delivered) {
    const found = [job];
    for (const one of found) for (const component of components[one]) if (served[component] === null && found.push(component)) served[component] = job;
  }
  return (served = served.map((one, job) => one ?? job));
}

// By machine. Where the sheets name none, machines such as "Brake 1" and "Brake 2" make one.
function workCenters() {
  const stems = data.centers.map((center, machine) => center ?? /^(.{2,}?)[ _-]*(?:\d+|(?<=[ _-])[A-Z])$/.exec(resources[machine].slice(0, 100))?.[1] ?? null);
  const sizes = new Map();
  for (const stem of stems) sizes.set(stem, (sizes.get(stem) ?? 0) + 1);
  return stems.map((stem, machine) => data.centers[machine] ?? (sizes.get(stem) > 1 && sizes.size > 1 ? stem : null));
}

// A setter has an operation only while it is set up.
const spanFor = (resource, op) => (rounds.has(op) && rounds.get(op).setter === resource && ops.operator[op] !== resource ? rounds.get(op) : { start: ops.start[op], end: ops.end[op] });
const toolsOf = (op) => (needs.get(op) ?? []).map(([tool]) => tool);
// Customers' orders: jobs with one order number are one, and a component is none.
const countOrders = (someJobs) => new Set(someJobs.map((job) => jobs.order[job]).filter((order) => order >= 0)).size;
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

function forEachListed({ first, start, end }, owner, offset, from, to, visit) {
  const stop = first[owner + 1];
  for (let i = firstWhere(first[owner], stop, (k) => end[k] + offset > from); i < stop && start[i] + offset < to; i++) {
    visit(start[i] + offset, end[i] + offset);
  }
}

// Calls back with each closed period that reaches into a span. The owner after the last resource stands for all.
function forEachClosed(resource, from, to, visit) {
  for (const owner of new Set([resource, resources.length])) forEachListed(calendar.downtime, owner, 0, from, to, visit);
  forEachOffShift(calendar.shiftOwner[resource] ?? resources.length, from, to, visit);
}

function forEachOffShift(owner, from, to, visit) {
  if (!calendar.week || to - from > 200 * calendar.week) return; // finer than any screen shows
  forEachListed(calendar.offShift, owner, 0, from, to, visit); // up to `since`, from when on one week repeats
  for (let week = Math.floor(Math.max(from, calendar.since) / calendar.week); week * calendar.week < to; week++) {
    forEachListed(calendar.weekly, owner, week * calendar.week, from, to, visit);
  }
}

const standingText = (op) => (running.has(op) ? "Running" : !pins.has(op) ? "" : pins.get(op) < 0 ? "Pinned" : `Pinned at ${pins.get(op)}`);

function changeText({ kind, machine, operator }) {
  if (kind === "new") return "New";
  if (kind === "order") return "Another turn";
  return kind === "machine" ? `Was on ${machine}` : operator === null ? "Had no operator" : `Was with ${operator}`;
}

const folded = (text) => text.normalize("NFKC").toLowerCase();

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
