"use strict";
// Unpacking what packing.py has put into the page, and making elements.

const byId = (id) => document.getElementById(id);

/** Children that are strings become text, never markup: names come from the user's files. */
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function grouped(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    if (!groups.has(keyOf(item))) groups.set(keyOf(item), []);
    groups.get(keyOf(item)).push(item);
  }
  return [...groups];
}

function decoded(base64) {
  const letters = atob(base64);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < letters.length; i++) bytes[i] = letters.charCodeAt(i);
  return bytes;
}

function unpacked(id) {
  const packed = new Blob([decoded(byId(id).textContent)]).stream();
  return new Response(packed.pipeThrough(new DecompressionStream("gzip"))).text();
}

async function pageData() {
  const typed = (_, value) =>
    value?.array ? new window[value.array](decoded(value.bytes).buffer) : value;
  return JSON.parse(await unpacked("packed-data"), typed);
}

/** A Stage in the page's #stage; or null, and then #stage-status says why. */
async function openStage(model) {
  try {
    if (!document.createElement("canvas").getContext("webgl")) {
      throw new Error("it has no WebGL");
    }
    document.head.append(element("script", { textContent: await unpacked("packed-plotly") }));
    byId("stage-parts").hidden = false;
    const stage = await Stage.open(byId("stage"), model);
    byId("see-through").onchange = (event) => stage.seeThrough(event.target.checked);
    byId("whole").onclick = () => stage.showWhole();
    byId("stage-status").hidden = true;
    return stage;
  } catch (error) {
    byId("stage-parts").hidden = true;
    byId("stage-status").textContent = `This browser cannot show the 3D view: ${error.message}.`;
    return null;
  }
}

/** A row of a legend. Without a colour, it has the stripes of what is not assessed. */
function legendKey(text, colour) {
  const patch = element("i", { className: colour ? "" : "striped" });
  if (colour) patch.style.background = colour;
  return element("div", { className: "legend-key" }, patch, text);
}

function tableRow(tag, cells) {
  return element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
}
