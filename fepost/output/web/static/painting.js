// Welds, labels and axes, on the canvas in front of the model.
//
// Lines in plotly's own scene would be buried in the corners where welds lie, and one that passes
// could cover one that fails. Here the worst is drawn last, and a hidden weld is a thin line.

const INK = "#111111";

class Painting {
  /** `unknown` holds the two colours of what is not assessed. */
  constructor(canvas, sight, unknown) {
    canvas.width = sight.width * devicePixelRatio;
    canvas.height = sight.height * devicePixelRatio;
    this.sight = sight;
    this.pen = canvas.getContext("2d");
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(this.pen, { lineCap: "round", textAlign: "center", textBaseline: "middle" });
    this.pen.font = "600 12px system-ui, sans-serif";
    this.stripes = this.pen.createPattern(stripedTile(...unknown), "repeat");
  }

  stroke(path, strokeStyle, lineWidth) {
    Object.assign(this.pen, { strokeStyle, lineWidth }).stroke(path);
  }

  /** `paths` holds the hidden and the visible lines of each style. Only passing ones get faint. */
  lines(styles, paths, scale) {
    styles.forEach(({ colour, width, core, isWarning }, index) => {
      const [hidden, shown] = paths[index];
      const paint = colour ?? this.stripes;
      this.stroke(hidden, paint, isWarning ? 2.5 : Math.max((scale * width) / 4, 1));
      this.stroke(shown, paint, isWarning ? Math.max(scale * width, 5) : scale * width);
      if (core) this.stroke(shown, core, (scale * width) / 4);
    });
  }

  /** Returns where each marker has come to lie. A label for which there is no room is left out. */
  markers(markers) {
    const { width, height } = this.sight;
    const places = markers.map(({ place }) => this.sight.project(place));
    const spots = places.filter(([x]) => !Number.isNaN(x)).map(([x, y]) => ({ x, y, half: 8 }));
    const boxes = [];
    markers.forEach(({ text, fill, border, ink, isSpot, isHidden }, marker) => {
      const [x, y] = places[marker];
      if (!(x > 0 && x < width && y > 0 && y < height)) return;
      if (isSpot) {
        Object.assign(this.pen, { fillStyle: fill || this.stripes }).fill(circle(x, y, 8));
        this.stroke(circle(x, y, 8), INK, 1.2);
        boxes.push({ marker, x, y, half: 9 });
        return;
      }
      const half = this.pen.measureText(text).width / 2 + 5;
      const taken = [...boxes, ...spots];
      const isFree = (box) =>
        taken.every((b) => Math.abs(b.x - box.x) > b.half + half || Math.abs(b.y - box.y) > 20);
      // Away from the middle first, where there is least to cover.
      const [out, down] = [x < width / 2 ? -1 : 1, y < height / 2 ? -1 : 1];
      const box = [40, 65, 90]
        .flatMap((gap) => [
          [gap, gap],
          [gap, -gap],
          [-gap, gap],
          [-gap, -gap],
        ])
        .map(([u, v]) => ({ marker, x: x + out * u, y: y + down * v, half }))
        .find(isFree);
      if (!box) return;
      this.pen.setLineDash(isHidden ? [3, 5] : []);
      this.stroke(addLine(new Path2D(), x, y, box.x, box.y), INK, 1);
      this.pen.setLineDash([]);
      const frame = new Path2D();
      frame.rect(box.x - half, box.y - 9, 2 * half, 18);
      Object.assign(this.pen, { fillStyle: fill }).fill(frame);
      this.stroke(frame, border, 1.2);
      Object.assign(this.pen, { fillStyle: ink }).fillText(text, box.x, box.y + 1);
      boxes.push(box);
    });
    return boxes;
  }

  ring(place) {
    const [x, y] = this.sight.project(place);
    this.stroke(circle(x, y, 11), INK, 2);
  }

  axes() {
    const { right, up, height } = this.sight;
    [..."xyz"].forEach((name, k) => {
      const tip = (length) => [44 + length * right[k], height - 44 - length * up[k]];
      this.stroke(addLine(new Path2D(), ...tip(0), ...tip(26)), INK, 1);
      Object.assign(this.pen, { fillStyle: INK }).fillText(name, ...tip(35));
    });
  }
}

function addLine(path, x, y, toX, toY) {
  path.moveTo(x, y);
  path.lineTo(toX + 0.01, toY); // one without a length would not be drawn
  return path;
}

function circle(x, y, radius) {
  const path = new Path2D();
  path.arc(x, y, radius, 0, 2 * Math.PI);
  return path;
}

function stripedTile(ground, ink) {
  const tile = element("canvas", { width: 9, height: 9 });
  const pen = tile.getContext("2d");
  Object.assign(pen, { fillStyle: ground }).fillRect(0, 0, 9, 9);
  pen.fillStyle = ink;
  for (let row = 0; row < 9; row++) {
    for (const column of [2 * row, 2 * row + 1]) pen.fillRect(column % 9, row, 1, 1);
  }
  return tile;
}
