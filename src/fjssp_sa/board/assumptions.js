// What a scenario can assume: for each kind, its fields in the form and its words.

const namesOf = (kind) => range(resources.length).filter((resource) => kindOf(resource) === kind).map((resource) => [resources[resource], resources[resource]]);
const jobField = (name) => {
  const field = element("input", { name, required: true, autocomplete: "off", value: chart.selected === null ? "" : jobs.name[ops.job[chart.selected]] });
  field.setAttribute("list", "job-names");
  return field;
};
const weightField = () => labeled("Priority, as a weight", element("input", { name: "weight", type: "number", step: "any", min: 0 }));
const spanText = (row) => `from ${whenText(row.start)} to ${whenText(row.end)}`;
const orderText = (row) => [row.release !== undefined && `released ${whenText(row.release)}`, row.due !== undefined && `due ${whenText(row.due)}`, row.weight !== undefined && `weight ${row.weight}`].filter(Boolean).join(", ");

// From 6:00 to 14:00 on the first day in view, or on the Saturday after it.
function spanFields(onSaturday) {
  const first = Math.max(chart.from ?? 0, 0) + (hasDates ? 3600 / secondsPerTick : 0);
  const days = hasDates && onSaturday ? (6 - dateAt(first).getUTCDay() + 7) % 7 : 0;
  const at = (hour) => (hasDates ? fieldValue(ticksAt(dateAt(midnightBefore(first)) / 1000 + days * DAY + hour * 3600)) : "");
  return [labeled("From", momentField("start", at(6))), labeled("To", momentField("end", at(14)))];
}

const receiptText = (row) => [row.receipt, `${row.quantity === undefined ? "" : `${numbers.format(row.quantity)} × `}${row.material}`].filter(Boolean).join(": ");

// A receipt with a name of its own is known by that, whatever date a later export gives it. Any other needs its date too.
function receiptKey({ material, receipt, expected }) {
  if (receipt === null) return { material, expected };
  const namesakes = data.receipts.filter((row) => row.material === material && row.receipt === receipt);
  return namesakes.length > 1 ? { material, expected, receipt } : { material, receipt };
}

const ASSUMPTIONS = {
  overtime: {
    title: "Overtime",
    isOffered: () => calendar.week > 0,
    fields: () => [labeled("Machine", choiceField("machine", [["", "all"], ...namesOf("Machine")])), hasOperators && labeled("Operator", choiceField("operator", [["", "all, if all machines"], ...namesOf("Operator")])), ...spanFields(true)],
    text: (row) => `Overtime for ${[row.machine, row.operator].filter((name) => name !== undefined).join(" and ") || "all"} ${spanText(row)}`,
  },
  breakdown: {
    title: "A breakdown",
    fields: () => [labeled("Machine", choiceField("machine", namesOf("Machine"))), ...spanFields()],
    text: (row) => `${row.machine} is down ${spanText(row)}`,
  },
  absence: {
    title: "An absence",
    isOffered: () => hasOperators,
    fields: () => [labeled("Operator", choiceField("operator", namesOf("Operator"))), ...spanFields()],
    text: (row) => `${row.operator} is away ${spanText(row)}`,
  },
  delivery: {
    title: "A late delivery",
    isOffered: () => data.receipts.length > 0,
    fields: () => [labeled("Delivery", choiceField("delivery", data.receipts.map((row, number) => [number, `${receiptText(row)}, ${whenText(row.expected)}`]))), labeled("Arrives", momentField("arrives"))],
    row: ({ delivery, ...rest }) => ({ ...rest, ...receiptKey(data.receipts[delivery]) }),
    text: (row) => `${receiptText(row)} arrives ${whenText(row.arrives)}`,
  },
  "rush order": {
    title: "A rush order",
    fields: () => [labeled("Name", element("input", { name: "job", required: true })), labeled("The same work as", jobField("like")), labeled("Due", momentField("due", "", false)), weightField()],
    text: (row) => [`Rush order ${row.job}, like ${row.like}`, orderText(row)].filter(Boolean).join(", "),
  },
  order: {
    title: "Another date or priority",
    fields: () => [labeled("Order", jobField("job")), labeled("Due", momentField("due", "", false)), labeled("Release", momentField("release", "", false)), weightField()],
    text: (row) => `${row.job}: ${orderText(row)}`,
  },
};

const assumptionText = (row) => ASSUMPTIONS[row.kind].text(row);

// The row that some of a form's fields give.
function assumptionIn(kind, fields) {
  const filled = [...fields.querySelectorAll("[name]")].filter((field) => field.value !== "");
  const row = { kind, ...Object.fromEntries(filled.map((field) => [field.name, field.type === "number" ? Number(field.value) : field.value])) };
  return ASSUMPTIONS[kind].row?.(row) ?? row;
}
