// Every page can be read without this. It adds keys to the map, zoom to the patterns, and live progress.
"use strict";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

function existenceMap(map) {
  const reading = document.querySelector(".reading"), cursor = map.querySelector(".cursor");
  const place = (link) => ["x", "y"].map((name) => Number(link.lastChild.getAttribute(name)));
  const cells = new Map([...map.querySelectorAll("a")].map((link) => [String(place(link)), link]));
  let current = null;

  function visit(link) {
    if (!link) return;
    current = link;
    const [x, y] = place(link);
    cursor.setAttribute("x", x - 0.25);
    cursor.setAttribute("y", y - 0.25);
    reading.textContent = `${link.firstChild.textContent}.`;
  }

  map.addEventListener("pointerover", (event) => visit(event.target.closest("a")));
  map.onkeydown = (event) => {
    if (event.key === "Enter" && current) location.href = current.getAttribute("href");
    if (!(event.key in ARROWS)) return;
    event.preventDefault();
    const step = ARROWS[event.key].map((unit) => unit * (event.shiftKey ? 10 : 1));
    visit(current ? cells.get(String(place(current).map((at, axis) => at + step[axis]))) : map.querySelector("a"));
    cursor.scrollIntoView({ block: "nearest", inline: "nearest" });
  };
}

// Each of these two gives, for a point of its picture, the text to show and the cursor to draw.
function cutReader(svg) {
  const curves = [...svg.querySelectorAll("polyline")].map((line) => ({ name: line.dataset.name, points: [...line.points] }));
  return (u) => {
    const nearest = curves.map(({ points }) => points.reduce((a, b) => (Math.abs(b.x - u) < Math.abs(a.x - u) ? b : a)));
    const at = nearest[0].x, angle = (Math.asin(clamp(at, -1, 1)) * 180) / Math.PI;
    const levels = nearest.map(({ y }, i) => `${curves.length > 1 ? `${curves[i].name.toLowerCase()} ` : ""}${(0 - y).toFixed(2)} dB`);
    const where = curves.length > 1 ? `At ${at.toFixed(4)}` : `u = ${at.toFixed(4)}, θ = ${angle.toFixed(2)}°`;
    return [`${where}: ${levels.join(", ")}`, `M${at} -99V999`];
  };
}

function discReader(svg, floor, ceiling) {
  const shown = svg.querySelector("image"), image = new Image(), canvas = document.createElement("canvas");
  const [left, top, width, height] = ["x", "y", "width", "height"].map((name) => Number(shown.getAttribute(name)));
  const context = canvas.getContext("2d", { willReadFrequently: true });
  image.onload = () => {
    [canvas.width, canvas.height] = [image.width, image.height];
    context.drawImage(image, 0, 0);
  };
  image.src = shown.getAttribute("href");
  return (u, y) => {
    const pixel = [((u - left) / width) * canvas.width, ((y - top) / height) * canvas.height].map(Math.floor);
    const grey = context.getImageData(...pixel, 1, 1).data[0];
    const level = grey ? `about ${(floor + ((ceiling - floor) * grey) / 255).toFixed(1)} dB` : `below ${floor} dB`;
    return [`u = ${u.toFixed(3)}, v = ${(-y).toFixed(3)}: ${Math.hypot(u, y) > 1 ? "not visible" : level}`, `M${u} -1V1M-1 ${y}H1`];
  };
}

function zoomable(figure) {
  const svg = figure.querySelector("svg"), box = svg.viewBox.baseVal, isDisc = "floor" in figure.dataset;
  const read = isDisc ? discReader(svg, Number(figure.dataset.floor), Number(figure.dataset.top)) : cutReader(svg);
  const hash = () => new URLSearchParams(location.hash.slice(1));
  let cursor = [0, 0];

  function show(x, y, width) {
    box.width = clamp(width, 0.002, 2);
    box.x = clamp(x, -1, 1 - box.width);
    if (isDisc) [box.y, box.height] = [clamp(y, -1, 1 - box.width), box.width];
    const digits = Math.max(2, Math.ceil(1 - Math.log10(box.width)));
    const label = (side, value) =>
      figure.querySelectorAll(`.${side} span`).forEach((span, i) => (span.textContent = Number(value(i / 4).toFixed(digits))));
    label("x", (share) => box.x + share * box.width);
    if (isDisc) label("y", (share) => -box.y - share * box.height);
  }

  function remember() {
    const state = hash();
    if (box.width < 2) state.set(figure.id, [box.x, box.y, box.width].map((value) => value.toFixed(4)).join("_"));
    else state.delete(figure.id);
    history.replaceState(null, "", location.pathname + location.search + (state.size ? `#${state}` : ""));
  }

  function zoom(factor) {
    const ratio = clamp(box.width * factor, 0.002, 2) / box.width;
    show(cursor[0] + (box.x - cursor[0]) * ratio, cursor[1] + (box.y - cursor[1]) * ratio, box.width * ratio);
    remember();
  }

  function point(u, y) {
    cursor = [clamp(u, -1, 1), isDisc ? clamp(y, -1, 1) : 0];
    const [text, path] = read(...cursor);
    figure.querySelector("output").textContent = text;
    svg.querySelector(".cursor").setAttribute("d", path);
  }

  function follow(event) {
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    point(at.x, at.y);
  }

  svg.onpointermove = follow;
  svg.onclick = (event) => {
    follow(event);
    zoom(event.shiftKey ? 2 : 0.5);
  };
  svg.onkeydown = (event) => {
    if (event.key in ARROWS) {
      point(...cursor.map((at, axis) => at + (ARROWS[event.key][axis] * box.width) / (event.shiftKey ? 20 : 200)));
      show(clamp(box.x, cursor[0] - box.width, cursor[0]), clamp(box.y, cursor[1] - box.width, cursor[1]), box.width);
      remember();
    } else if ("+=-".includes(event.key)) zoom(event.key === "-" ? 2 : 0.5);
    else return;
    event.preventDefault();
  };
  figure.querySelectorAll("[data-zoom]").forEach((button) => (button.onclick = () => zoom(Number(button.dataset.zoom))));
  figure.querySelector(".tools").hidden = false;
  const saved = hash().get(figure.id)?.split("_").map(Number);
  if (saved?.length === 3 && saved.every(Number.isFinite)) {
    show(...saved);
    cursor = [box.x + box.width / 2, isDisc ? box.y + box.width / 2 : 0];
  }
}

function followJob(form) {
  async function poll() {
    const job = await fetch(form.dataset.job).then((reply) => reply.json()).catch(() => null);
    if (job && job.state !== "running") return location.reload();
    const { label, fraction, detail } = job?.progress ?? { label: "The server does not answer", fraction: 0 };
    form.querySelector("progress").value = fraction;
    form.querySelector("output").textContent = detail ? `${label}: ${detail}` : label;
    setTimeout(poll, job ? 500 : 5000);
  }
  poll();
}

// N and K force Λ and t. This returns the complaint if the stated values differ, and otherwise "".
function countingFault(n, k, stated) {
  const lambda = Math.floor((k * (k - 1)) / (n - 1));
  const t = (n - 1) * (lambda + 1) - k * (k - 1);
  const isDifferenceSet = t === n - 1;
  const allowed = [[], [lambda, t]];
  if (isDifferenceSet) allowed.push([lambda], [lambda - 1, 0]);
  if (allowed.some((values) => String(values) === String(stated))) return "";
  const forced = isDifferenceSet ? [n, k, lambda] : [n, k, lambda, t];
  return `No set has these parameters: counting differences, N = ${n} and K = ${k} force (${forced}).`;
}

// A static site has no server to ask, so its search box makes the address itself.
function staticSearch(form) {
  const { root, range } = document.documentElement.dataset, input = form.elements.q;
  const sides = (text) => text.split("x").map(Number);
  const [low, high] = range.split("..").map(sides);
  const outOfRange = `Give a shape from ${range}, alone or with a K from 2 to N/2; or an id.`;

  function refuse(message) {
    input.setCustomValidity(message);
    input.reportValidity();
  }

  form.hidden = false;
  input.oninput = () => input.setCustomValidity("");
  form.onsubmit = (event) => {
    event.preventDefault();
    const text = input.value.trim().toLowerCase();
    const match = text.match(/^\(?(\d+(?:x\d+)?)(?:[-,/\s]+(\d+)(?:(-[0-9a-f]{10})|((?:,\s*\d+){1,2}))?)?\)?$/);
    if (!match) return refuse(outOfRange);
    const [, shapeText, kText, digest, lambdaAndT] = match;
    const shape = sides(shapeText);
    const n = shape.reduce((product, side) => product * side);
    const k = Number(kText);
    const stated = (lambdaAndT?.match(/\d+/g) ?? []).map(Number);
    if (stated.length && n > 1 && k <= n) {
      const fault = countingFault(n, k, stated);
      if (fault) return refuse(fault);
    }
    const hasShape = shape.length === low.length && shape.every((side, i) => low[i] <= side && side <= high[i]);
    if (!hasShape || (kText && (k < 2 || 2 * k > n))) return refuse(outOfRange);
    if (digest) location.href = `${root}set/${text}.html`;
    else if (kText) location.href = `${root}cell/${shape.join("x")}/${k}.html`;
    else location.href = `${root}shape/${shape.join("x")}.html`;
  };
}

document.querySelectorAll(".map").forEach(existenceMap);
document.querySelectorAll("[data-zoomable]").forEach(zoomable);
document.querySelectorAll("[data-job]").forEach(followJob);
document.querySelectorAll("[data-static]").forEach(staticSearch);
