// The job's [[welds]] entries for what has been chosen.

/** Strings, numbers and lists are written in TOML as in JSON. */
const toml = (value) =>
  Array.isArray(value) ? `[${value.map(toml).join(", ")}]` : JSON.stringify(value);

/** `lists` maps a key to its rows of points, each { at, note }. */
function entry(keys, lists) {
  const settings = Object.entries(keys).map(([key, value]) => `${key} = ${toml(value)}`);
  const row = ({ at, note }) => `  ${at.map(toml).join(", ")},  # ${note}`;
  const points = Object.entries(lists).flatMap(([key, rows]) =>
    rows.length ? [`${key} = [`, ...rows.map(row), "]"] : [],
  );
  return ["[[welds]]", ...settings, ...points, ""].join("\n");
}

/**
 * One entry for each class, and one for each throat. `throats` maps a root to its throat.
 * The first also names the dropped lines, so that a run can tell them from new ones.
 */
function entriesOf(data, lines, throats) {
  const rowOf = ({ at, kind, number }) => ({ at, note: `${kind} ${number}` });
  const kept = lines.filter((line) => line.isKept);
  const dropped = lines.filter((line) => !line.isKept).map(rowOf);
  const toes = grouped(kept, (line) => line.curve).map(([curve, alike], index) => {
    const name = `${curve} ${data.noun}`.trim();
    const keys = { name, method: data.method, nodes: "auto", ...data.keys };
    const lists = { at: alike.map(rowOf), drop_at: index ? [] : dropped };
    return entry(curve ? { ...keys, curve } : keys, lists);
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
    const keys = { name, method: "root", nodes: "auto", ...data.keys, throat, sides };
    return entry(keys, { at: alike });
  });
  return [...toes, ...roots].join("\n");
}
