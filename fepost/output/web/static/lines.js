// The lines on the model, coloured by what has been chosen for them.

const MOST_LABELS = 40;
const [LEFT_OUT, DROPPED] = ["#8c8c8c", "#222222"];

class LineDrawing {
  constructor(chooser, stage) {
    Object.assign(this, { chooser, stage, data: chooser.data, pieces: chooser.pieces });
    stage.describe = (picked) => this.describe(picked && this.pieceOf(picked));
    stage.onClick = (picked) => chooser.apply(this.pieceOf(picked));
  }

  pieceOf({ site, marker }) {
    return site === undefined ? this.markers[marker].piece : this.pieces[this.data.piece[site]];
  }

  lookAt(pieces) {
    const places = pieces.flatMap(({ sites }) =>
      sites.map((site) => pointOf(this.data.places, site)),
    );
    const middle = places[places.length >> 1];
    const reach = places.reduce(
      (most, place) => Math.max(most, Math.hypot(...plus(place, middle, -1))),
      0,
    );
    this.stage.ring = middle;
    return this.stage.lookAt(middle, Math.max(1.3 * reach, 0.03));
  }

  paint(kept) {
    const { palette, places, pairs } = this.data;
    const by = byId("colour-by").value;
    const names = by === "kind" ? this.data.kinds : this.chooser.curves;
    const colourOf = (name) => palette[names.indexOf(name) % palette.length];
    const plain = [
      { colour: LEFT_OUT, width: 3 },
      { colour: DROPPED, width: 2.5 },
    ];
    const welds = names.flatMap((name) =>
      [null, "#ffffff"].map((core) => ({ colour: colourOf(name), width: core ? 8 : 6, core })),
    );
    const styles = [...plain, ...welds, { colour: null, width: 7, isWarning: true }];
    const ofPieces = this.pieces.map((piece) => {
      const { line } = piece;
      if (!isChosen(piece) || !line.isKept) return Number(isChosen(piece));
      if (piece.remedy) return styles.length - 1;
      return plain.length + 2 * names.indexOf(line[by]) + Boolean(this.chooser.throatOf(line));
    });
    this.markers = (this.chooser.lines.length > MOST_LABELS ? [] : this.chooser.lines).map(
      (line) => {
        const piece = line.pieces.find(isChosen);
        const place = pointOf(
          places,
          piece.sites[Math.floor((piece.sites.length * (2 + (line.number % 5))) / 8)],
        );
        const border = line.isKept ? colourOf(line[by]) : DROPPED;
        return {
          piece,
          place,
          text: String(line.number),
          fill: "#ffffff",
          border,
          ink: line.isKept ? INK : "#999999",
        };
      },
    );
    const styleOf = Uint16Array.from(this.data.piece, (piece) => ofPieces[piece]);
    const badness = Uint8Array.from(this.data.piece, (piece) => isChosen(this.pieces[piece]));
    this.stage.setWelds({ places, pairs, styles, styleOf, badness, markers: this.markers });

    const counts = grouped(kept, (line) => line[by]);
    const rootKey = legendKey("root checked", `linear-gradient(#555 35%, #fff 0 65%, #555 0)`);
    byId("legend").replaceChildren(
      ...counts.map(([name, lines]) =>
        legendKey(`${name || "default class"} (${lines.length})`, colourOf(name)),
      ),
      this.chooser.throats.size ? rootKey : "",
      this.pieces.some((piece) => piece.remedy) ? legendKey("cannot be assessed") : "",
      legendKey(`dropped (${this.chooser.lines.length - kept.length})`, DROPPED),
      legendKey("left out by the search", LEFT_OUT),
    );
  }

  describe(piece) {
    if (piece !== this.litPiece) {
      this.litPiece = piece;
      this.stage.isLit = piece && ((site) => this.pieces[this.data.piece[site]] === piece);
      this.stage.draw();
    }
    if (!piece) return null;
    const { line } = piece;
    const title = element("b", {}, `Line ${line.number}, ${line.kind}`);
    if (!isChosen(piece)) return [title, `Left out: ${piece.reason}.`];
    const state = line.isKept ? `Kept, ${line.curve || "default class"}` : "Dropped";
    if (piece.remedy) return [title, state, ...cannotAssess(piece)];
    const throat = this.chooser.throatOf(line);
    const size = `Length ${line.length} mm, plate ${line.thickness} mm`;
    return [title, size, state, throat ? `Root, ${throat}` : "Root not checked"];
  }
}
