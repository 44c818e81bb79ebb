// The model, which plotly draws and turns.

class ModelPlot {
  constructor(model) {
    Object.assign(this, { model, box: element("div", { className: "stage-plot" }) });
  }

  open(camera) {
    const { points, triangles, outline, colour } = this.model;
    const column = (values, k) => values.filter((_, i) => i % 3 === k);
    const [x, y, z] = [0, 1, 2].map((k) => column(points, k));
    const [i, j, k] = [0, 1, 2].map((corner) => column(triangles, corner));
    const lighting = {
      ambient: 0.8,
      diffuse: 0.28,
      specular: 0,
      fresnel: 0,
      facenormalsepsilon: 0,
    };
    const faces = { type: "mesh3d", x, y, z, i, j, k, color: colour, flatshading: true, lighting };
    const ends = (values) =>
      Array.from(outline).flatMap((at, n) => (n % 2 ? [values[at], null] : values[at]));
    const line = { color: "#666666", width: 1.5 };
    const edges = { type: "scatter3d", mode: "lines", x: ends(x), y: ends(y), z: ends(z), line };
    const axis = { visible: false, range: [-1, 1], showspikes: false };
    const side = 2 * SCENE_SCALE;
    const scene = {
      xaxis: axis,
      yaxis: axis,
      zaxis: axis,
      aspectmode: "manual",
      aspectratio: { x: side, y: side, z: side },
      camera: structuredClone(camera),
      dragmode: "orbit",
      hovermode: false,
    };
    const layout = { scene, margin: { l: 0, r: 0, t: 0, b: 0 }, showlegend: false };
    const traces = [{ ...faces, visible: triangles.length > 0 }, edges];
    return Plotly.newPlot(this.box, traces, layout, { displayModeBar: false, responsive: true });
  }

  /** Calls back with the camera whenever the user moves it. */
  onMove(use) {
    const moved = (change) => change["scene.camera"] && use(change["scene.camera"]);
    this.box.on("plotly_relayouting", moved);
    this.box.on("plotly_relayout", moved);
    // plotly tells of a turn of the wheel before its camera has followed, so it is asked again.
    const ask = () => use(this.box._fullLayout.scene._scene.getCamera());
    for (const name of ["wheel", "pointerup"]) {
      this.box.addEventListener(name, () => [30, 150].map((ms) => setTimeout(ask, ms)), true);
    }
  }

  turnTo(camera) {
    return Plotly.relayout(this.box, { "scene.camera": structuredClone(camera) });
  }

  setOpacity(opacity) {
    return Plotly.restyle(this.box, { opacity }, [0]);
  }

  /**
   * Gives each triangle that has sites at all its corners the last of their colours, which is
   * the worst. Returns, for each site, whether it is such a corner.
   */
  async paint(colourOf, colours) {
    const { points, triangles, paintedVertex, paintedSite } = this.model;
    const isPainted = new Uint8Array(colourOf.length);
    if (!paintedSite.length) return isPainted;
    const level = new Uint16Array(points.length / 3); // 0 is the model's own colour
    paintedVertex.forEach((vertex, at) => {
      level[vertex] = Math.max(level[vertex], colourOf[paintedSite[at]] + 1);
    });
    const isCorner = new Uint8Array(level.length);
    const intensity = new Float32Array(triangles.length / 3).map((_, triangle) => {
      const corners = pointOf(triangles, triangle);
      if (corners.some((vertex) => !level[vertex])) return 0;
      for (const vertex of corners) isCorner[vertex] = 1;
      return Math.max(...corners.map((vertex) => level[vertex]));
    });
    paintedVertex.forEach((vertex, at) => (isPainted[paintedSite[at]] |= isCorner[vertex]));
    const all = [this.model.colour, ...colours];
    const steps = all.flatMap((colour, n) => [n, n + 1].map((end) => [end / all.length, colour]));
    const scale = { colorscale: [steps], cmin: -0.5, cmax: all.length - 0.5, showscale: false };
    await Plotly.restyle(this.box, { intensity: [intensity], intensitymode: "cell", ...scale }, [0]);
    return isPainted;
  }
}
