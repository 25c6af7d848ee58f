// The reader's questions, each above the cells that it is about.

function cellsTable({ rows, marked }) {
  const width = Math.max(...rows.map(([, cells]) => cells.length));
  const line = ([number, cells]) => element("tr", {}, element("th", { scope: "row" }, String(number)),
    range(width).map((column) => element("td", { className: marked.includes(cells[column]) ? "marked" : "" }, cells[column] ?? "")));
  return element("div", { className: "cells" }, element("table", {}, element("tbody", {}, rows.map(line))));
}

function questionCard(question, number) {
  const saved = (line) => (_, state) => `${fileName(state.settings)} now has ${line}`;
  const choice = ({ line, meaning, isProposed }, answer) => element("button", { className: `action answer${isProposed ? " proposed" : ""}`, onclick: () => change("answer", { question: number, answer }, saved(line)) },
    meaning !== "" && element("span", {}, sentence(meaning)), element("code", {}, line), isProposed && element("small", {}, "The cells speak for this"));
  const answers = question.answers.length ? question.answers.map(choice) : element("p", { className: "note" }, "No answer settles this. Correct the export, and take it in again.");
  return element("article", {}, element("p", { className: "note" }, question.place), element("h2", {}, sentence(question.text)), question.rows.length > 0 && cellsTable(question), element("div", { className: "buttons" }, answers));
}

function showQuestions() {
  const { questions, settings } = board.state;
  $("view-questions").replaceChildren(element("p", { className: "tools note" }, `The export could mean more than one thing. Each answer is saved in ${settings}, and holds for later exports too.`), ...questions.map(questionCard));
  for (const cells of document.querySelectorAll(".cells")) cells.scrollLeft = (cells.querySelector(".marked")?.offsetLeft ?? 0) - cells.clientWidth / 2;
}

function addQuestions() {
  addView("questions", "Questions", { isOffered: () => board.state?.questions.length, show: showQuestions });
}
