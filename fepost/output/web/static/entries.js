// The job's [[welds]] entries for what has been chosen.

/** Strings, numbers and lists are written in TOML as in JSON. */
const toml = (value) =>
  Array.isArray(value) ? `[${value.map(toml).join(", ")}]` : JSON.stringify(value);

/** Each row is { at, note }. */
function entry(keys, rows) {
  const settings = Object.entries(keys).map(([key, value]) => `${key} = ${toml(value)}`);
  const points = rows.map(({ at, note }) => `  ${at.map(toml).join(", ")},  # ${note}`);
  return ["[[welds]]", ...settings, "at = [", ...points, "]", ""].join("\n");
}

/** One entry for each class, and one for each throat. `throats` maps a root to its throat. */
function entriesOf(data, kept, throats) {
  const toes = grouped(kept, (line) => line.curve).map(([curve, lines]) => {
    const name = `${curve} ${data.noun}`.trim();
    const keys = {
      name,
      method: data.method,
      nodes: "auto",
      ...data.keys,
      ...(curve && { curve }),
    };
    return entry(
      keys,
      lines.map(({ at, kind, number }) => ({ at, note: `${kind} ${number}` })),
    );
  });
  const checked = kept.flatMap((line) => line.roots.map((root) => ({ root, line })));
  const rows = grouped(checked, ({ root }) => root)
    .filter(([root]) => throats.has(root))
    .map(([root, uses]) => ({
      ...throats.get(root),
      at: data.roots[root],
      note: `of line ${uses.map(({ line }) => line.number).join(" and ")}`,
    }));
  const nameOf = ({ throat, sides }) => `a${throat} ${sides === 1 ? "single" : "double"} root`;
  const roots = grouped(rows, nameOf).map(([name, alike]) => {
    const { throat, sides } = alike[0];
    return entry({ name, method: "root", nodes: "auto", ...data.keys, throat, sides }, alike);
  });
  return [...toes, ...roots].join("\n");
}
