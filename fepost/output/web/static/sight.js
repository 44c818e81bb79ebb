// Where a camera of plotly shows a point, and whether the model hides it.

const SCENE_SCALE = 20; // plotly's units in one size of the model; it limits the zoom
const HALF_ANGLE = Math.PI / 8; // of plotly's field of view, upwards

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const plus = (a, b, factor = 1) => a.map((part, i) => part + factor * b[i]);
const times = (a, factor) => a.map((part) => part * factor);
const unit = (a) => times(a, 1 / Math.hypot(...a));
const cross = (a, b) => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];
const pointOf = (points, index) => Array.from(points.subarray(3 * index, 3 * index + 3));

function cameraAt(centre, toViewer, up, distance) {
  const named = ([x, y, z]) => ({ x, y, z });
  return {
    center: named(times(centre, SCENE_SCALE)),
    eye: named(times(plus(centre, toViewer, distance), SCENE_SCALE)),
    up: named(unit(plus(up, toViewer, -dot(up, toViewer)))),
  };
}

class Sight {
  constructor(camera, width, height) {
    const vector = ({ x, y, z }) => times([x, y, z], 1 / SCENE_SCALE);
    Object.assign(this, { width, height, eye: vector(camera.eye), centre: vector(camera.center) });
    this.distance = Math.hypot(...plus(this.eye, this.centre, -1));
    this.toViewer = unit(plus(this.eye, this.centre, -1));
    this.right = unit(cross(vector(camera.up), this.toViewer));
    this.up = cross(this.toViewer, this.right);
    this.focal = height / 2 / Math.tan(HALF_ANGLE);
  }

  /** Pixels across and down, and the depth, of each point. Behind the eye all are NaN. */
  project(points) {
    const seen = new Float32Array(points.length);
    const offset = [0, 0, 0];
    for (let at = 0; at < points.length; at += 3) {
      for (let k = 0; k < 3; k++) offset[k] = points[at + k] - this.eye[k];
      const ahead = -dot(offset, this.toViewer);
      const depth = ahead > 0.02 * this.distance ? ahead : NaN;
      seen[at] = this.width / 2 + (this.focal * dot(offset, this.right)) / depth;
      seen[at + 1] = this.height / 2 - (this.focal * dot(offset, this.up)) / depth;
      seen[at + 2] = depth;
    }
    return seen;
  }

  /** A test of (x, y, depth): does the model leave that place in sight? */
  clearOf(model) {
    const STEP = 2; // pixels
    const [columns, rows] = [Math.ceil(this.width / STEP), Math.ceil(this.height / STEP)];
    const nearness = new Float32Array(columns * rows); // 1 / depth, which is linear on the screen
    const seen = this.project(model.points).map((part, i) => (i % 3 < 2 ? part / STEP : 1 / part));
    for (let at = 0; at < model.triangles.length; at += 3) {
      const [a, b, c] = [0, 1, 2].map((corner) => 3 * model.triangles[at + corner]);
      const [x, y] = [seen[a], seen[a + 1]];
      const [bx, by, cx, cy] = [seen[b] - x, seen[b + 1] - y, seen[c] - x, seen[c + 1] - y];
      const area = bx * cy - by * cx;
      const left = Math.max(Math.ceil(x + Math.min(0, bx, cx)), 0);
      const right = Math.min(x + Math.max(0, bx, cx), columns - 1);
      const bottom = Math.min(y + Math.max(0, by, cy), rows - 1);
      for (let row = Math.max(Math.ceil(y + Math.min(0, by, cy)), 0); row <= bottom; row++) {
        for (let column = left; column <= right; column++) {
          const u = ((column - x) * cy - (row - y) * cx) / area;
          const v = ((row - y) * bx - (column - x) * by) / area;
          if (!(u >= 0 && v >= 0 && u + v <= 1)) continue;
          const here = (1 - u - v) * seen[a + 2] + u * seen[b + 2] + v * seen[c + 2];
          if (here > nearness[row * columns + column]) nearness[row * columns + column] = here;
        }
      }
    }
    return (x, y, depth) => {
      const [column, row] = [Math.floor(x / STEP), Math.floor(y / STEP)];
      if (column < 0 || row < 0 || column >= columns - 1 || row >= rows - 1) return true;
      // A toe lies in a corner, so the faces round it are a little nearer than it is.
      const limit = 1 / (depth * (1 - (2 * STEP) / this.focal));
      const first = row * columns + column;
      return [0, 1, columns, columns + 1].some((next) => nearness[first + next] <= limit);
    };
  }
}
