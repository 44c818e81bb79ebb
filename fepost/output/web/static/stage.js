// The view of the model: its camera, and the welds that are drawn and picked on it.

const PICK_RADIUS = 12; // pixels
const FACE_PICK_RADIUS = 30; // on a coloured face, whose nodes may lie far apart
const NARROW = 10; // a notch of a smaller radius is drawn as a line, or it would not be seen
const SAME_PLACE = 2.5; // pixels within which the pointer takes the worse of two

class Stage {
  /** Called with what is under the pointer, { site } or { marker }, or with null. */
  describe = () => null;
  onClick = () => {};

  static async open(box, model) {
    const stage = new Stage(box, model);
    await stage.plot.open(stage.camera);
    stage.listen();
    return stage;
  }

  constructor(box, model) {
    Object.assign(this, { box, model, isSeeThrough: false, ring: null, isLit: null });
    this.plot = new ModelPlot(model);
    this.canvas = element("canvas", { className: "stage-welds" });
    this.tip = element("div", { className: "stage-tip", hidden: true });
    box.append(this.plot.box, this.canvas, this.tip);
    this.camera = this.wholeCamera();
    this.alone = this.isPainted = [];
    this.welds = { places: new Float32Array(), pairs: [], styleOf: [], styles: [], markers: [] };
  }

  /**
   * places: x, y, z of each site. pairs: sites that a line joins; each colours its half.
   * styleOf: each site's index into styles, which are drawn in order:
   * { colour, width, core, isWarning }; without a colour it is striped.
   * badness: of each site, for picking. markers: { place, text, fill, border, ink, isSpot }.
   * widthOf: of a site that colours the model's faces, the width of its strip, if it has one.
   */
  async setWelds(welds) {
    this.box.ariaBusy = "true";
    const colours = welds.styles.map(({ colour }) => colour ?? this.model.unknown[0]);
    this.isPainted = await this.plot.paint(welds.styleOf, colours);
    this.welds = welds;
    const isJoined = new Uint8Array(welds.styleOf.length);
    for (const site of welds.pairs) isJoined[site] = 1;
    this.alone = Array.from(isJoined.keys()).filter((site) => !isJoined[site]);
    if (this.model.paintedSite.length) await this.turnTo(this.camera);
    else this.settle();
  }

  listen() {
    this.plot.onMove((camera) => {
      this.camera = camera;
      this.moving();
    });
    new ResizeObserver(() => this.moving()).observe(this.box);

    const pointer = (event) => {
      const { left, top } = this.canvas.getBoundingClientRect();
      return [event.clientX - left, event.clientY - top];
    };
    let pressedAt = [NaN, NaN];
    const on = (name, handle) => this.box.addEventListener(name, handle, true);
    on("pointerdown", (event) => (pressedAt = pointer(event)));
    on("pointermove", (event) => this.hover(event.buttons ? null : pointer(event)));
    on("pointerleave", () => this.hover(null));
    on("pointerup", (event) => {
      const at = pointer(event);
      if (event.button || !(Math.hypot(...plus(at, pressedAt, -1)) < 4)) return;
      const picked = this.pick(at);
      if (picked) this.onClick(picked);
      this.hover(at);
    });
  }

  wholeCamera() {
    const { points, toViewer, up } = this.model;
    const right = cross(up, toViewer);
    const aspect = this.box.clientWidth / this.box.clientHeight;
    let distance = 0.1;
    for (let index = 0; index < points.length / 3; index++) {
      const point = pointOf(points, index);
      const aside = Math.max(Math.abs(dot(point, up)), Math.abs(dot(point, right)) / aspect);
      distance = Math.max(distance, dot(point, toViewer) + (1.08 * aside) / Math.tan(HALF_ANGLE));
    }
    return cameraAt([0, 0, 0], toViewer, up, distance);
  }

  async turnTo(camera) {
    await this.plot.turnTo(camera);
    this.camera = camera;
    this.settle();
  }

  showWhole() {
    return this.turnTo(this.wholeCamera());
  }

  /** Shows `reach` to each side of a place. If the model hides that, it turns transparent. */
  async lookAt(place, reach, toViewer = this.sight.toViewer, up = this.sight.up) {
    const distance = Math.max(reach / Math.tan(HALF_ANGLE), 0.002);
    this.box.scrollIntoView({ block: "center" });
    await this.turnTo(cameraAt(place, toViewer, up, distance));
    if (!this.isClear(...this.sight.project(place))) await this.seeThrough(true);
  }

  async seeThrough(isOn) {
    this.isSeeThrough = byId("see-through").checked = isOn;
    await this.plot.setOpacity(isOn ? 0.2 : 1);
    await this.turnTo(this.camera);
  }

  /** While the camera moves, what was hidden is taken to stay so. */
  moving() {
    this.box.ariaBusy = "true";
    this.tip.hidden = true;
    cancelAnimationFrame(this.frame);
    clearTimeout(this.timer);
    this.frame = requestAnimationFrame(() => this.draw());
    this.timer = setTimeout(() => this.settle(), 200);
  }

  settle() {
    this.look();
    this.isClear = this.isSeeThrough ? () => true : this.sight.clearOf(this.model);
    const inSight = (_, site) => this.isClear(...pointOf(this.seen, site));
    this.inSight = Uint8Array.from(this.welds.styleOf, inSight);
    for (const marker of this.welds.markers) {
      marker.isHidden = !this.isClear(...this.sight.project(marker.place));
    }
    this.draw();
    this.box.ariaBusy = "false";
  }

  look() {
    this.sight = new Sight(this.camera, this.box.clientWidth, this.box.clientHeight);
    this.seen = this.sight.project(this.welds.places);
  }

  /** The model's own faces show this site, so that it needs no line. */
  isFace(site) {
    if (!this.isPainted[site]) return false;
    const width = this.welds.widthOf(site) ?? Infinity;
    return !((width * this.sight.focal) / this.seen[3 * site + 2] < NARROW);
  }

  /** Calls back with a site and the two ends of each piece of line that it colours. */
  eachPiece(use) {
    const { seen } = this;
    const { pairs } = this.welds;
    for (let at = 0; at < pairs.length; at++) {
      const [own, other] = [3 * pairs[at], 3 * pairs[at ^ 1]];
      const [x, y] = [seen[own], seen[own + 1]];
      const hasOther = !Number.isNaN(seen[other]);
      if (Number.isNaN(x)) continue;
      if (hasOther) use(pairs[at], x, y, (x + seen[other]) / 2, (y + seen[other + 1]) / 2);
      else use(pairs[at], x, y, x, y);
    }
    for (const site of this.alone) {
      const [x, y] = [seen[3 * site], seen[3 * site + 1]];
      if (!Number.isNaN(x)) use(site, x - 1, y, x + 1, y);
    }
  }

  draw() {
    this.look();
    const { styles, styleOf, markers } = this.welds;
    const paths = styles.map(() => [new Path2D(), new Path2D()]);
    const lit = new Path2D();
    this.eachPiece((site, ...ends) => {
      if (this.isFace(site)) return;
      addLine(paths[styleOf[site]][this.inSight[site]], ...ends);
      if (this.isLit?.(site)) addLine(lit, ...ends);
    });
    const painting = new Painting(this.canvas, this.sight, this.model.unknown);
    painting.stroke(lit, "#11111155", 15);
    // Many welds seen from afar would run together.
    painting.lines(styles, paths, Math.min(1, Math.max(0.3, 25 / Math.sqrt(this.crowding()))));
    this.markerBoxes = painting.markers(markers);
    if (this.ring) painting.ring(this.ring);
    painting.axes();
  }

  /** Counts squares of ten pixels that hold a weld. */
  crowding() {
    const squares = new Set();
    for (let at = 0; at < this.seen.length; at += 3) {
      const [x, y] = [this.seen[at], this.seen[at + 1]];
      if (x > 0 && x < this.sight.width && y > 0 && y < this.sight.height && !this.isFace(at / 3)) {
        squares.add(1000 * Math.floor(x / 10) + Math.floor(y / 10));
      }
    }
    return squares.size;
  }

  /** A label, or else the nearest line. Of those that are about as near, the worst. */
  pick([x, y]) {
    const label = this.markerBoxes.find(
      (b) => Math.abs(b.x - x) <= b.half && Math.abs(b.y - y) <= 9,
    );
    if (label) return { marker: label.marker };
    const near = [];
    this.eachPiece((site, fromX, fromY, toX, toY) => {
      const [wayX, wayY] = [toX - fromX, toY - fromY];
      const along = ((x - fromX) * wayX + (y - fromY) * wayY) / (wayX ** 2 + wayY ** 2) || 0;
      const share = Math.min(Math.max(along, 0), 1);
      const distance = Math.hypot(fromX + share * wayX - x, fromY + share * wayY - y);
      // A line in sight is wider, and so reaches further.
      const reach = this.isFace(site) ? FACE_PICK_RADIUS * this.inSight[site] : PICK_RADIUS;
      if (distance < reach) near.push({ site, distance: distance - 2 * this.inSight[site] });
    });
    if (!near.length) return null;
    near.sort((one, other) => one.distance - other.distance);
    const badness = ({ site }) => this.welds.badness?.[site] ?? 0;
    const rivals = near.filter(({ distance }) => distance < near[0].distance + SAME_PLACE);
    return {
      site: rivals.reduce((worst, one) => (badness(one) > badness(worst) ? one : worst)).site,
    };
  }

  hover(at) {
    const picked = at && this.pick(at);
    const lines = this.describe(picked);
    this.tip.hidden = !lines;
    this.box.classList.toggle("is-over-weld", Boolean(lines));
    if (!lines) return;
    this.tip.replaceChildren(...lines.map((line) => element("div", {}, line)));
    const beside = (place, size, room) =>
      `${Math.max(0, place + 18 + size < room ? place + 18 : place - 18 - size)}px`;
    this.tip.style.left = beside(at[0], this.tip.offsetWidth, this.sight.width);
    this.tip.style.top = beside(at[1], this.tip.offsetHeight, this.sight.height);
  }
}
