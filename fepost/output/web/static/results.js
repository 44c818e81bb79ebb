// The report's 3D view, of what results.py has packed.

const [PASSES, WITHHELD, FAILS, NO_RESULT] = [1, 2, 3, 4];
const RESULTS = {
  [PASSES]: ["pass", "pass"],
  [WITHHELD]: ["incomplete", "not shown to be safe"],
  [FAILS]: ["fail", "FAIL"],
  [NO_RESULT]: ["incomplete", "not assessed"],
};

function rounded(value, digits) {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "-" : "inf";
  const short = Number(value.toPrecision(digits));
  const isPlain =
    !short || (Math.abs(short) >= 1e-4 && Math.abs(short) < 10 ** Math.max(digits, 5));
  return isPlain ? String(short) : short.toExponential(digits - 1).replace("e+", "e");
}

/** As the report's tables print it: a failing value is never rounded down to the limit. */
function printed(field, value, status) {
  const isNearLimit = field === "utilisation" ? value < 1e3 : value >= 0.1 && value < 10;
  if (["utilisation", "damage"].includes(field) && isNearLimit) {
    return (status === FAILS && value >= 1 ? Math.max(value, 1.001) : value).toFixed(3);
  }
  return field === "life" && value >= 100 && value < 1e5 ? value.toFixed(0) : rounded(value, 3);
}

class ResultView {
  constructor(data, stage) {
    Object.assign(this, { data, stage, points: data.points, field: "utilisation" });
    this.sites = data.points.site.reduce((most, site) => Math.max(most, site + 1), 0);
    stage.describe = (picked) => picked && this.describe(picked);
    stage.onClick = (picked) => this.clicked(picked);

    const options = data.views.map(({ name }, index) => new Option(name, index));
    byId("criterion").replaceChildren(...options);
    byId("criterion").onchange = () => this.paint();
    byId("mark-left-out").onchange = () => this.paint();
    byId("left-out-choice").hidden = data.leftOut.every(({ needsCheck }) => needsCheck);
    byId("field").onchange = (event) => {
      this.field = event.target.value;
      this.paint();
    };
    byId("centre").onclick = () => stage.lookAt(stage.ring, stage.sight.distance / 6);
    for (const button of document.querySelectorAll("button[data-zone]")) {
      const zone = data.zones.find(({ rank }) => rank === Number(button.dataset.zone));
      Object.assign(button, { hidden: !zone, onclick: () => this.jump(zone) });
    }
    this.paint();
  }

  paint() {
    const view = (this.view = this.data.views[byId("criterion").value]);
    if (!view.fields[this.field]) this.field = "utilisation";
    const option = ([name, { title }]) => new Option(title, name, false, name === this.field);
    byId("field").replaceChildren(...Object.entries(view.fields).map(option));
    const scale = view.fields[this.field];

    // Not assessed is worse than passing, and failing is worse still.
    const unknown = scale.hasLimit ? this.data.passingBands : scale.colours.length;
    const rankOf = (band) => (band === scale.colours.length ? unknown : band + (band >= unknown));
    const ranked = [...scale.colours.slice(0, unknown), null, ...scale.colours.slice(unknown)];
    const badness = new Float64Array(this.sites).fill(-1);
    this.shown = new Int32Array(this.sites);
    this.points.site.forEach((site, point) => {
      const size = this.field === "life" ? 1 / scale.values[point] : scale.values[point];
      const within = Math.atan(Math.log(size || 0) / 20) / 4 + 0.5; // rises with it, from 0 to 1
      const own = rankOf(scale.band[point]) + within;
      if (own > badness[site]) [badness[site], this.shown[site]] = [own, point];
    });

    const { drawnAt } = this.points;
    this.stage.setWelds({
      places: new Float32Array(3 * this.sites).map(
        (_, at) => drawnAt[3 * this.shown[Math.floor(at / 3)] + (at % 3)],
      ),
      pairs: this.data.pairs,
      styles: ranked.map((colour, rank) => ({
        colour,
        width: 4.5 + 0.5 * rank,
        isWarning: rank >= unknown,
      })),
      styleOf: Uint8Array.from(badness, Math.floor),
      widthOf: (site) => this.weldOf(this.shown[site]).width,
      badness,
      markers: (this.markers = this.markersOf()),
    });
    this.showLegend(scale);
  }

  markersOf() {
    const zones = this.data.zones.map((zone) => {
      const [fill, border, ink] = this.data.labels[this.view.status[zone.point]];
      const place = pointOf(this.points.drawnAt, zone.point);
      return { zone, place, text: zone.rank ? `#${zone.rank}` : "not assessed", fill, border, ink };
    });
    const joints = this.data.leftOut
      .filter(({ needsCheck }) => needsCheck || byId("mark-left-out").checked)
      .map((joint) => {
        return { joint, place: joint.drawnAt, isSpot: true, fill: !joint.needsCheck && "#ffffff" };
      });
    const hasLabel = ({ zone }) => zone.rank || this.view.status[zone.point] === NO_RESULT;
    return [...joints, ...zones.filter(hasLabel)];
  }

  showLegend({ title, colours, borders, hasLimit }) {
    const bands = colours.map((colour, band) => {
      const isLimit = hasLimit && band === this.data.passingBands;
      const text = band ? borders[band - 1] + (isLimit ? " limit" : "") : "";
      const row = element("div", { className: isLimit ? "band limit" : "band" });
      row.style.background = colour;
      row.append(element("span", {}, text));
      return row;
    });
    const isPartial = this.view !== this.data.views[0];
    byId("legend").replaceChildren(
      element("b", {}, title),
      element("div", { className: "quiet" }, hasLimit ? "Red fails." : "Says nothing of passing."),
      ...bands.reverse(),
      legendKey("not assessed, or not shown to be safe"),
      legendKey("no weld", this.data.model.colour),
      isPartial
        ? element("p", {}, `By ${this.view.name} alone. Another criterion may be worse.`)
        : "",
    );
  }

  weldOf(point) {
    return this.points.welds[this.points.weld[point]];
  }

  heading(point) {
    const position = pointOf(this.points.position, point);
    const size = Math.max(...position.map(Math.abs));
    const place = position.map((part) => rounded(Math.abs(part) > 1e-6 * size ? part : 0, 5));
    const where = `node ${this.points.labels[point]} at ${place.join(", ")}`;
    return [element("b", {}, this.weldOf(point).name), where];
  }

  badge(view, point) {
    const isApplied = view.criteria.some((name) => this.weldOf(point).criteria.includes(name));
    const [kind, text] = RESULTS[view.status[point]];
    return element(
      "span",
      { className: `badge ${kind}` },
      isApplied ? text : "does not suit this weld",
    );
  }

  flagsAt(point) {
    return this.points.flags.filter(({ raised }) => raised[point]);
  }

  describe({ site, marker }) {
    const { zone, joint } = this.markers[marker] ?? {};
    if (joint) return [element("b", {}, joint.name), joint.reason];
    const point = zone ? zone.point : this.shown[site];
    const numbers = Object.entries(this.view.fields)
      .filter(([, { values }]) => !Number.isNaN(values[point]))
      .map(([field, { title, values }]) => {
        return `${title}: ${printed(field, values[point], this.view.status[point])}`;
      });
    const flags = this.flagsAt(point).map(({ name }) => name);
    const result = element("span", {}, this.badge(this.view, point), ` by ${this.view.name}`);
    return [
      ...this.heading(point),
      result,
      ...numbers,
      flags.length ? `Flags: ${flags.join(", ")}` : "",
    ];
  }

  clicked({ site, marker }) {
    const { zone, joint } = this.markers[marker] ?? {};
    if (zone) this.jump(zone);
    else if (!joint) this.pin(this.shown[site]);
  }

  jump(zone) {
    this.pin(zone.point);
    const reach = Math.min(1.5 * zone.reach, 0.18);
    return this.stage.lookAt(this.stage.ring, reach, zone.toViewer, zone.up);
  }

  /** Rings a point, and lists what each criterion gives there. */
  pin(point) {
    const [all, ...singles] = this.data.views;
    const scales = Object.assign({}, ...[...singles, all].map((view) => view.fields));
    const fields = Object.keys(scales);
    const cells = (view) =>
      fields.map((name) =>
        printed(name, view.fields[name]?.values[point] ?? NaN, view.status[point]),
      );
    const applied = singles.filter(({ name }) => this.weldOf(point).criteria.includes(name));
    const rows = (applied.length ? applied : [all]).map((view) =>
      tableRow("td", [view.name, ...cells(view), this.badge(view, point)]),
    );
    const titles = ["Criterion", ...fields.map((name) => scales[name].title), "Result"];
    const [name, where] = this.heading(point);
    const flag = ({ name, meaning }) =>
      element("p", {}, element("span", { className: "flag" }, name), ` ${meaning}`);
    byId("pinned").replaceChildren(
      element("p", {}, name, `, ${where}`),
      element(
        "table",
        {},
        element("thead", {}, tableRow("th", titles)),
        element("tbody", {}, ...rows),
      ),
      ...this.flagsAt(point).map(flag),
    );
    byId("centre").disabled = false;
    this.stage.ring = pointOf(this.points.drawnAt, point);
    this.stage.draw();
  }
}

let stage;
pageData().then(async (data) => {
  stage = await openStage(data.model);
  if (stage) new ResultView(data, stage);
});
