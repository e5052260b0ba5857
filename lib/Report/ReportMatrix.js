// The signature matrix, a page of equations at a time.

const pageSize = 30;
let matrix, rows, position, blockOf, dependent, first = 0;

// Orders rows and columns by block, with the matching on the diagonal.
function choose(which) {
  matrix = data[which];
  rows = matrix.order ?? matrix.equations.map((_, i) => i);
  position = matrix.unknowns.map((_, j) => j);
  blockOf = [];
  if (matrix.matching) rows.forEach((i, k) => position[matrix.matching[i]] = k);
  matrix.blockStarts?.forEach((start, b, all) => { for (let k = start; k < all[b + 1]; ++k) blockOf[k] = b; });
  dependent = new Set((matrix.dependences ?? []).flat());
  show(first);
}

function drawOverview() {
  const canvas = byId("overview"), pen = canvas.getContext("2d");
  const scale = canvas.width / Math.max(rows.length, position.length, 1), dot = Math.max(scale, 1);
  canvas.hidden = rows.length <= pageSize;
  pen.clearRect(0, 0, canvas.width, canvas.height);
  pen.fillStyle = "#f6c89f";
  pen.fillRect(0, first * scale, canvas.width, Math.max(pageSize * scale, 2));
  pen.fillStyle = "#0b62b4";
  rows.forEach((i, k) => matrix.equations[i].entries.forEach(([j]) => pen.fillRect(position[j] * scale, k * scale, dot, dot)));
}

function drawMatrix(shown) {
  const used = new Set(shown.flatMap(i => matrix.equations[i].entries.map(([j]) => j)));
  if (position.length <= pageSize) position.forEach((_, j) => used.add(j));
  const middle = first + pageSize / 2, distance = j => Math.abs(position[j] - middle);
  const columns = [...used].sort((a, b) => distance(a) - distance(b)).slice(0, 3 * pageSize).sort((a, b) => position[a] - position[b]);
  byId("matrix").replaceChildren();
  const table = add(byId("matrix"), "table"), head = add(table, "tr");
  add(head, "th");
  for (const j of columns) add(add(head, "th"), "span", matrix.unknowns[j]).title = matrix.unknowns[j];
  if (matrix.matching) add(head, "th", "c");
  shown.forEach((i, k) => {
    const equation = matrix.equations[i], orders = new Map(equation.entries), line = add(table, "tr");
    add(line, "th", `${first + k + 1}. ${placeOf(equation)}`, dependent.has(i) ? "dependent" : "");
    for (const j of columns) {
      const isTight = matrix.matching && orders.get(j) === matrix.variableOffsets[j] - matrix.equationOffsets[i];
      const isInBlock = matrix.matching && blockOf[position[j]] === blockOf[first + k];
      const cell = add(line, "td", "", matrix.matching?.[i] === j ? "matched" : isTight ? "tight" : isInBlock ? "block" : "");
      if (orders.has(j)) Object.assign(add(cell, "a", orders.get(j)), {href: "#equation" + i, title: equation.formula});
    }
    if (matrix.matching) add(line, "th", matrix.equationOffsets[i]);
  });
  if (matrix.matching) {
    const foot = add(table, "tr");
    for (const text of ["d", ...columns.map(j => matrix.variableOffsets[j])]) add(foot, "th", text);
  }
  // The diagonal comes into view, beside the labels.
  byId("matrix").scrollLeft = (table.querySelector(".matched")?.offsetLeft ?? 0) - head.firstChild.offsetWidth - 60;
  if (columns.length < used.size) add(byId("matrix"), "p", `${used.size - columns.length} more columns are not shown.`);
}

function show(start) {
  first = Math.max(0, Math.min(Math.round(start), rows.length - pageSize));
  const shown = rows.slice(first, first + pageSize);
  byId("range").textContent = `Equations ${Math.min(first + 1, rows.length)} to ${first + shown.length} of ${rows.length}`;
  byId("back").disabled = first === 0;
  byId("on").disabled = first + pageSize >= rows.length;
  drawMatrix(shown);
  drawOverview();
  byId("equations").replaceChildren();
  for (const [k, i] of shown.entries()) {
    const equation = matrix.equations[i], line = add(byId("equations"), "tr", "", dependent.has(i) ? "dependent" : "");
    line.id = "equation" + i;
    add(line, "td", `${first + k + 1}.\u00a0${placeOf(equation)}`).title = `line ${equation.line}: ${equation.source}`;
    add(add(line, "td"), "code", textOf(equation, matrix));
  }
}

function find(text) {
  const column = matrix.unknowns.indexOf(text);
  const matches = ({line, component, entries}) => line == text || component === text
    || entries.some(([j]) => column >= 0 ? j === column : matrix.unknowns[j].includes(text));
  const found = rows.findIndex(i => matches(matrix.equations[i]));
  if (found >= 0) show(found); else byId("range").textContent = "Nothing found";
}

function showEquation(which, i) {
  choose(byId("which").value = which);
  show(rows.indexOf(i) - pageSize / 2);
}
