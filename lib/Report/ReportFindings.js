// What a report opens on: the differentiated equations, the loops, the repairs and the eigenvalues.

const maxGroups = 12, maxOpen = 12, maxLines = 200;
const countOf = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
// The component of the model itself that holds an instance. A dot in quotes is part of a name.
const outermost = component => component.match(/^(?:'(?:\\.|[^'\\])*'|[^.])*/)[0];
const titleOf = component => component || "The model itself";

// Pairs of an outermost component and its items, the largest group first.
function byComponent(items, componentOf) {
  const groups = new Map();
  for (const item of items) {
    const key = outermost(componentOf(item));
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return [...groups].sort((a, b) => b[1].length - a[1].length);
}

// It is filled when it is opened, since a large model has many.
function addFold(parent, title, isOpen, fill) {
  const fold = add(parent, "details");
  add(fold, "summary", title);
  if (fold.open = isOpen) fill(fold); else fold.addEventListener("toggle", () => fill(fold), {once: true});
}

function addFew(parent, items, limit, addOne) {
  if (items.length === limit + 1) ++limit;
  items.slice(0, limit).forEach(item => addOne(parent, item));
  if (items.length > limit)
    addFold(parent, `${items.length - limit} more`, false, fold => addFew(fold, items.slice(limit), maxLines, addOne));
}

function listEquations(parent, which, numbers, noteOf) {
  const of = data[which], table = add(parent, "table");
  for (const i of numbers.slice(0, maxLines)) {
    const line = add(table, "tr"), equation = of.equations[i];
    Object.assign(add(add(line, "td"), "a", placeOf(equation)), {href: "#equation" + i, onclick: () => showEquation(which, i)});
    if (noteOf) add(line, "td", noteOf(i));
    add(add(line, "td"), "code", textOf(equation, of));
  }
  if (numbers.length > maxLines)
    addFold(parent, `${numbers.length - maxLines} more`, false, fold => listEquations(fold, which, numbers.slice(maxLines), noteOf));
}

function listDifferentiated(which, numbers) {
  const {equations, equationOffsets} = data[which], times = i => countOf(equationOffsets[i], "time");
  numbers.sort((a, b) => equationOffsets[b] - equationOffsets[a]);
  addFew(byId("differentiated"), byComponent(numbers, i => equations[i].component), maxGroups, (parent, [component, own]) => {
    const title = `${titleOf(component)}: ${countOf(own.length, "equation")}, ${own.length > 1 ? "up to " : ""}${times(own[0])}`;
    addFold(parent, title, numbers.length <= maxOpen, fold => listEquations(fold, which, own, times));
  });
}

function listLoops(which, loops) {
  const {equations, unknowns, matching} = data[which];
  addFew(byId("loops"), loops, maxGroups, (parent, loop) => {
    const groups = byComponent(loop, i => equations[i].component), isFlat = groups.length === 1 && !groups[0][0];
    const names = isFlat ? loop.map(i => unknowns[matching[i]]) : groups.map(([name, own]) => `${name || "the model itself"} (${own.length})`);
    const title = `${loop.length} equations ${isFlat ? "for" : "in"} ${names.slice(0, 8).join(", ")}`
      + (names.length > 8 ? ` and ${names.length - 8} more` : "");
    addFold(parent, title, loops.length === 1 && loop.length <= maxOpen, fold =>
      listEquations(fold, which, groups.flatMap(([, own]) => own), i => "for " + unknowns[matching[i]]));
  });
}

function listRepairs(repairs) {
  const addRepair = (parent, {explanation, lines, components}) => {
    add(parent, "p", explanation[0].toUpperCase() + explanation.slice(1) + ".");
    const places = new Set(lines.map((line, k) => line + " " + components[k]));
    for (const [title, which] of [["Before", "written"], ["After", "repaired"]]) {
      const numbers = data[which]?.equations.flatMap(({line, component}, i) => places.has(line + " " + component) ? [i] : []);
      if (numbers) addFold(parent, title, numbers.length <= maxOpen, fold => listEquations(fold, which, numbers));
    }
  };
  addFew(byId("repairs"), byComponent(repairs, repair => repair.components[0]), maxGroups, (parent, [component, own]) =>
    addFold(parent, `${titleOf(component)}: ${countOf(own.length, "repair")}`, repairs.length <= 4, fold => addFew(fold, own, maxGroups, addRepair)));
}

// Returns the equation at which the matrix should open, if there is one.
function listFindings(which) {
  const {equationOffsets = [], order, blockStarts = []} = data[which], repairs = data.reduced?.repairs ?? [];
  const differentiated = equationOffsets.flatMap((offset, i) => offset > 0 ? [i] : []);
  const loops = blockStarts.slice(1).map((end, b) => order.slice(blockStarts[b], end))
    .filter(block => block.length > 1).sort((a, b) => b.length - a.length);
  for (const [id, found] of Object.entries({differentiated, loops, repairs})) byId(id).hidden = found.length === 0;
  listDifferentiated(which, differentiated);
  listLoops(which, loops);
  listRepairs(repairs);
  return loops[0]?.[0] ?? differentiated[0];
}

function drawEigenvalues(values) {
  const pen = byId("plane").getContext("2d"), reach = Math.max(...values.flat().map(Math.abs)) || 1;
  byId("spectrum").hidden = false;
  pen.fillStyle = "#888";
  pen.fillRect(0, 130, 480, 1);
  pen.fillRect(240, 0, 1, 260);
  pen.fillText(`Re ${reach.toPrecision(3)}`, 425, 145);
  pen.fillText(`Im ${reach.toPrecision(3)}`, 246, 14);
  for (const [re, im] of values) {
    pen.fillStyle = re > 0 ? "#c2410c" : "#0b62b4";
    pen.fillRect(237.5 + 220 * re / reach, 127.5 - 120 * im / reach, 6, 6);
  }
  const text = ([re, im]) => +re.toPrecision(6) + (im ? ` ${im < 0 ? "-" : "+"} ${+Math.abs(im).toPrecision(6)}i` : "");
  byId("eigenvalues").textContent = values.map(text).join(", ");
}
