// The page for choosing welds, of what choosing.py has packed.

const MOST_ROWS = 500;

class Chooser {
  constructor(data) {
    Object.assign(this, { data, drawing: null, throats: new Map(), rows: new Map() });
    this.pieces = data.pieces.map((piece) => ({
      ...piece,
      line: data.lines[piece.line],
      sites: [],
    }));
    data.piece.forEach((piece, site) => this.pieces[piece].sites.push(site));
    for (const line of data.lines) Object.assign(line, { curve: data.curve, pieces: [] });
    for (const piece of this.pieces) piece.line.pieces.push(piece);
    this.lines = data.lines.filter((line) => line.at.length);
    this.curves = [data.curve]; // in the order of their colours

    this.listKinds();
    this.listLines();
    this.listLeftOut();
    for (const [id, tool] of [
      ["curve", "curve"],
      ["throat", "throat"],
      ["sides", "throat"],
    ]) {
      byId(id).oninput = () =>
        (document.querySelector(`[name=tool][value=${tool}]`).checked = true);
    }
    byId("curve-to-all").onclick = () => this.giveClass(this.kept, byId("curve").value);
    byId("throat-to-all").onclick = () => this.giveThroat(this.kept);
    byId("copy").onclick = () => this.copy();
    byId("colour-by").onchange = () => this.update();
    this.update();
  }

  get kept() {
    return this.lines.filter((line) => line.isKept);
  }

  show(stage) {
    this.drawing = new LineDrawing(this, stage);
    for (const { look } of this.rows.values()) look.hidden = false;
    this.update();
  }

  apply(piece) {
    const { line } = piece;
    const tool = document.querySelector("[name=tool]:checked").value;
    if (!isChosen(piece)) this.update(`That is left out: ${piece.reason}.`);
    else if (tool === "keep") this.keep([line], !line.isKept);
    else if (tool === "curve") this.giveClass([line], byId("curve").value);
    else this.giveThroat([line]);
  }

  /** Lines that coincide cannot be told apart by their position. */
  withTwins(lines) {
    const numbers = new Set(lines.flatMap((line) => [line.number, ...line.twins]));
    return this.lines.filter((l) => numbers.has(l.number) || l.twins.some((n) => numbers.has(n)));
  }

  keep(lines, isKept) {
    const all = this.withTwins(lines);
    for (const line of all) line.isKept = isKept;
    this.update(`${isKept ? "Kept" : "Dropped"}: ${named(all)}.`);
  }

  giveClass(lines, text) {
    const [curve, all] = [text.trim() || this.data.curve, this.withTwins(lines)];
    for (const one of all) Object.assign(one, { curve, isKept: true });
    if (!this.curves.includes(curve)) this.curves.push(curve);
    this.update(`${curve || "The default class"}: ${named(all)}.`);
  }

  /** The same throat once more takes it away. */
  giveThroat(lines) {
    const given = { throat: byId("throat").valueAsNumber, sides: Number(byId("sides").value) };
    const roots = new Set(lines.flatMap((line) => line.roots));
    if (!roots.size) return this.update(`The search finds no root at ${named(lines)}.`);
    if (!(given.throat > 0 && given.sides)) {
      return this.update("First give the throat, and from how many sides the plate is welded.");
    }
    const isAgain =
      lines.every((line) => line.isKept) &&
      [...roots].every((root) => worded(this.throats.get(root)) === worded(given));
    for (const root of roots) {
      if (isAgain) this.throats.delete(root);
      else this.throats.set(root, given);
    }
    for (const one of this.withTwins(lines)) one.isKept = true;
    const sharing = this.kept.filter((line) => line.roots.some((root) => roots.has(root)));
    return this.update(
      `${isAgain ? "No root check" : `Root, ${worded(given)}`}: ${named(sharing)}.`,
    );
  }

  throatOf(line) {
    const given = line.isKept ? line.roots.map((root) => worded(this.throats.get(root))) : [];
    return [...new Set(given)].filter(Boolean).join("; ");
  }

  listKinds() {
    this.kinds = this.data.kinds
      .map((kind) => ({ kind, lines: this.lines.filter((line) => line.kind === kind) }))
      .filter(({ lines }) => lines.length);
    for (const one of this.kinds) {
      one.box = element("input", { type: "checkbox", id: `all-${one.kind}` });
      one.box.onchange = () => this.keep(one.lines, one.box.checked);
      byId("kinds").append(
        element("label", {}, one.box, ` Keep every ${one.kind} (${one.lines.length})`),
      );
    }
  }

  listLines() {
    for (const line of this.lines.slice(0, MOST_ROWS)) {
      const box = element("input", {
        type: "checkbox",
        onchange: () => this.keep([line], box.checked),
      });
      const curve = element("input", { size: 11, placeholder: "the default", ariaLabel: "Class" });
      curve.setAttribute("list", "classes");
      curve.onchange = () => this.giveClass([line], curve.value);
      const root = element("button", {
        disabled: !line.roots.length,
        onclick: () => this.giveThroat([line]),
      });
      const look = element(
        "button",
        { hidden: true, onclick: () => this.drawing.lookAt(line.pieces) },
        "Show",
      );
      const trouble = line.pieces.find((piece) => piece.remedy);
      const remark = element("span", {}, ...(trouble ? cannotAssess(trouble) : []));
      const name = element("label", { style: "white-space:nowrap" }, box, ` ${line.number}`);
      const row = tableRow("td", [
        name,
        line.kind,
        line.length,
        line.thickness,
        curve,
        root,
        remark,
        look,
      ]);
      row.id = `line-${line.number}`;
      this.rows.set(line, { row, box, curve, root, look });
      byId("lines").append(row);
    }
    const more = this.lines.length - MOST_ROWS;
    if (more > 0) byId("more-lines").textContent = `${more} more are in the view and the entries.`;
  }

  listLeftOut() {
    const alike = grouped(
      this.pieces.filter((piece) => !isChosen(piece)),
      (piece) => piece.reason,
    );
    const item = ([reason, pieces]) =>
      element("li", {}, `${named(pieces.map((p) => p.line))}: ${reason}.`);
    const advice = "These are drawn in grey. If one is a weld, give its nodes as a set.";
    const list = [element("p", {}, advice), element("ul", {}, ...alike.map(item))];
    byId("left-out").append(...(alike.length ? list : ["Nothing."]));
  }

  update(message = "") {
    const { kept } = this;
    byId("message").textContent = message;
    byId("entries").value = entriesOf(this.data, this.lines, this.throats);
    byId("count").textContent = `${kept.length} of ${this.lines.length} lines are kept.`;
    byId("copy").textContent = "Copy";
    for (const { box, lines } of this.kinds) {
      box.checked = lines.every((line) => line.isKept);
      box.indeterminate = !box.checked && lines.some((line) => line.isKept);
    }
    for (const [line, { row, box, curve, root }] of this.rows) {
      [row.className, box.checked, curve.value] = [
        line.isKept ? "" : "dropped",
        line.isKept,
        line.curve,
      ];
      root.textContent = this.throatOf(line) || (line.roots.length ? "not checked" : "none found");
    }
    this.drawing?.paint(kept);
  }

  async copy() {
    byId("entries").select();
    try {
      await navigator.clipboard.writeText(byId("entries").value);
      byId("copy").textContent = "Copied";
    } catch {
      byId("copy").textContent = "Press Ctrl+C";
    }
  }
}

/** It is a weld or may be one, so that it is the user's to keep or drop. */
const isChosen = (piece) => !piece.reason || Boolean(piece.remedy);

const worded = (given) =>
  given ? `throat ${given.throat} mm, ${given.sides === 1 ? "one side" : "both sides"}` : "";

const cannotAssess = ({ reason, remedy }) => [
  element("span", { className: "badge incomplete" }, "cannot be assessed"),
  ` While it is kept, the job cannot pass: ${reason}. ${remedy}`,
];

function named(lines) {
  const numbers = [...new Set(lines.map((line) => line.number))];
  const more = numbers.length > 20 ? ` and ${numbers.length - 20} more` : "";
  return `line${numbers.length > 1 ? "s" : ""} ${numbers.slice(0, 20).join(", ")}${more}`;
}

let stage;
pageData().then(async (data) => {
  const chooser = new Chooser(data);
  stage = await openStage(data.model);
  if (stage) chooser.show(stage);
});
