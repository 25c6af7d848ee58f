// The panel beside the chart: the selected operation, its order, and where that order's time goes.

// Each row is a name, a value and maybe a class for both. Rows that are not arrays are left out.
function facts(...rows) {
  const pairs = rows.filter(Array.isArray).flatMap(([name, value, className = ""]) =>
    [element("dt", { className }, name), element("dd", { className }, value)]);
  return element("dl", { className: "facts" }, pairs);
}

const morePanels = { overview: [], operation: [] }; // which a board adds
const block = (tag, title, ...content) => element("div", {}, element(tag, {}, title), ...content);
const latenessNode = (job) => element("span", { className: lateness[job] > 0 ? "late" : "" }, latenessText(lateness[job]));

function chanceNode(job) {
  const chance = data.onTime[job], title = `If durations vary by ${percent(data.spread)}`;
  return chance === null ? "" : element("span", { className: chance < 0.9 ? "late" : "", title }, percent(chance));
}

function splitBar(job) {
  return element("div", { className: "split" }, jobs.parts[job].flatMap((time, part) => {
    const node = element("span", { title: `${data.parts[part]}: ${lengthText(time)}` });
    Object.assign(node.style, { flex: `${time / (completion[job] - jobs.release[job])} 0 0`, background: PART_COLORS[part] });
    return time ? [node] : [];
  }));
}

function operationDetails(op) {
  const change = changes.get(op), family = ops.families[ops.family[op]], paused = ops.end[op] - ops.start[op] - ops.work[op];
  return block("h2", opName(op), facts(
    ["Machine", resources[ops.machine[op]]],
    ops.operator[op] >= 0 && ["Operator", resources[ops.operator[op]]],
    attendance.has(op) && ["Attendance", percent(attendance.get(op))],
    rounds.has(op) && ["Setter", `${resources[rounds.get(op).setter]}, from ${momentText(rounds.get(op).start)}`],
    routes.has(op) && ["Routing", routes.get(op)],
    modes.has(op) && ["Option", String(modes.get(op))],
    needs.has(op) && ["Resources", needsText(op)],
    leaders.has(op) && ["Load", count(loads.get(leaders.get(op)).length, "operation")],
    ["Start", momentText(ops.start[op])],
    ["End", momentText(ops.end[op])],
    ["Work", lengthText(ops.work[op])],
    paused > 0 && ["Paused", lengthText(paused)],
    ops.setup[op] > 0 && ["Setup before", lengthText(ops.setup[op])],
    ops.wait[op] > 0 && ["Wait after", lengthText(ops.wait[op])],
    maxWaits.has(op) && ["Longest wait after", lengthText(maxWaits.get(op))],
    leaves.has(op) && ["Blocks until", momentText(leaves.get(op))],
    family !== null && family !== jobs.name[ops.job[op]] && ["Family", family],
    ...ops.details.map(([title, cells]) => cells[op] !== "" && [title, cells[op]]),
    standingText(op) !== "" && ["State", standingText(op)],
    pinnedStarts.has(op) && ["Pinned start", momentText(pinnedStarts.get(op))],
    notBefore.has(op) && ["Not before", momentText(notBefore.get(op))],
    isFrozen(op) && ["Replan", "Frozen"],
    change && ["Replan", changeText(change), "moved"],
    change && change.start !== null && ["Old start", momentText(change.start), "moved"],
  ));
}

function orderDetails(job) {
  return block("h3", `Order ${jobs.name[job]}`, facts(
    ["Release", momentText(jobs.release[job])],
    jobs.due[job] !== null && ["Due", dueText(jobs.due[job])],
    jobs.deadline[job] !== null && ["Must end by", dueText(jobs.deadline[job])],
    jobs.hold[job] > 0 && ["Final hold", lengthText(jobs.hold[job])],
    ["Complete", momentText(completion[job])],
    jobs.due[job] !== null && ["Lateness", latenessNode(job)],
    data.onTime && jobs.due[job] !== null && ["Chance to be on time", chanceNode(job)],
    jobs.weight[job] !== 1 && ["Weight", numbers.format(jobs.weight[job])],
  ));
}

function causeText(job) {
  const whose = jobs.causeJob[job] === job ? "its own" : `${jobs.name[jobs.causeJob[job]]}'s`;
  return jobs.cause[job] === null ? null : `It is late mainly for ${data.causes[jobs.cause[job]].replace(/\{\w*\}/g, (gap) => (gap === "{}" ? whose : jobs.causeDelivery[job]))}. `;
}

function delayDetails(job, openJob) {
  const within = {
    2: jobs.queues[job].map(([resource, time]) => [`${kindOf(resource).toLowerCase()} ${resources[resource]}`, lengthText(time), "within"]),
    3: [...jobs.awaited[job].map(([other, time]) => [link(jobs.name[other], () => openJob(other)), time]), ...jobs.deliveries[job]]
      .map(([what, time]) => [what, lengthText(time), "within"]),
  };
  const rows = jobs.parts[job].flatMap((time, part) =>
    time ? [[[swatch(PART_COLORS[part]), data.parts[part]], lengthText(time)], ...(within[part] ?? [])] : []);
  const worst = jobs.bottleneck[job];
  return block("h3", lateness[job] > 0 ? "Why it is late" : "Where its time goes",
    splitBar(job),
    facts(...rows, ["Since its release", lengthText(completion[job] - jobs.release[job]), "total"]),
    element("p", {}, causeText(job), worst === null ? "No queue is long enough to matter." : `Its bottleneck is ${kindOf(worst).toLowerCase()} ${resources[worst]}.`));
}

function overview(openJob) {
  const busiest = range(resources.length).filter((resource) => data.units[resource]).sort((a, b) => data.utilization[b] - data.utilization[a]).slice(0, 5);
  return [
    lateJobs.length > 0 && block("h3", "Latest orders",
      facts(...lateJobs.slice(0, 6).map((job) => [link(jobs.name[job], () => openJob(job)), latenessNode(job)]))),
    block("h3", "Busiest, as a share of open time", facts(...busiest.map((resource) => [resources[resource], percent(data.utilization[resource])]))),
    ...morePanels.overview.map((panel) => panel()),
    block("h3", "Getting around", element("p", { className: "note" }, "Select an operation to see its order. Drag the background to pan, and zoom with Ctrl and the wheel."), facts(
      ["← → ↑ ↓", "select"], ["[  ]", "along the order"], ["Enter", "zoom to the order"], ["+  −  0", "zoom in, out, to all"], hasDates && ["t", "today"],
      ["Shift ← →", "pan"], ["/", "search"], ["Esc", "clear"])),
  ].filter(Boolean);
}

function showDetails(op, openJob) {
  const blocks = op === null ? overview(openJob) : [operationDetails(op), ...morePanels.operation.map((panel) => panel(op)).filter(Boolean), orderDetails(ops.job[op]), delayDetails(ops.job[op], openJob)];
  $("details").replaceChildren(...blocks);
}
