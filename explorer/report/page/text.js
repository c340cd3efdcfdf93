// The content, and numbers and elements to show it with. Users' text only ever enters as text nodes.

const byId = (id) => document.getElementById(id);
const content = JSON.parse(byId("content").textContent);
const units = { ...content.units, stress: `${content.units.force}/${content.units.length}²` };

const ARRAYS = { f8: Float64Array, f4: Float32Array, u4: Uint32Array, u1: Uint8Array, i4: Int32Array, i2: Int16Array, i1: Int8Array };

/** The array that packing.py packed. It is decoded once. */
function unpack(packed) {
  if (!packed.array) {
    const text = atob(packed.data);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    const array = new ARRAYS[packed.kind](bytes.buffer);
    packed.array = packed.scale ? Float64Array.from(array, (value) => value * packed.scale) : array;
  }
  return packed.array;
}

const number = (value) => (value === "inf" ? Infinity : value === "-inf" ? -Infinity : (value ?? NaN));
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const indices = (count) => Array.from({ length: count }, (_, i) => i);

/** The least and the greatest finite value; [Infinity, -Infinity] if there is none. */
function extent(...lists) {
  let low = Infinity, high = -Infinity;
  for (const list of lists) {
    for (const value of list) {
      if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
    }
  }
  return [low, high];
}

const FORMATS = indices(8).map((n) => new Intl.NumberFormat("en", { maximumSignificantDigits: n + 1 }));

/** Large and small values get a power of ten that is a multiple of three. */
function format(value, digits = 4) {
  if (Number.isNaN(value)) return "–";
  if (!Number.isFinite(value)) return value > 0 ? "∞" : "−∞";
  const size = Number(Math.abs(value).toPrecision(digits));
  const sign = value < 0 ? "−" : "";
  if (size >= 1e3 && size < 1e6) return sign + Math.round(Math.abs(value)).toLocaleString("en");
  if (size === 0 || (size >= 1e-3 && size < 1e3)) return sign + FORMATS[digits - 1].format(size);
  const power = 3 * Math.floor(Math.log10(size) / 3 + 1e-12);
  const raised = [...String(power)].map((digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit] ?? "⁻").join("");
  return `${sign}${FORMATS[digits - 1].format(size / 10 ** power)}×10${raised}`;
}

const quantity = (value, unit, digits) => format(value, digits) + (unit && !Number.isNaN(value) ? ` ${unit}` : "");
const titled = (name, unit) => (unit ? `${name} (${unit})` : name);
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** Never rounds "some" to none, nor "nearly all" to all. */
function percent(share) {
  if (!Number.isFinite(share)) return format(share);
  if (share > 0 && share < 0.005) return "<1 %";
  const digits = Math.abs(share - 1) > 1e-6 && Math.abs(share - 1) < 0.005 ? 2 : 0;
  return `${(100 * share).toLocaleString("en", { maximumFractionDigits: digits })} %`;
}

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter((child) => child != null && child !== false));
  return node;
}

const span = (className, ...children) => element("span", { className }, ...children);
const note = (text) => element("p", { className: "note" }, text);
const button = (label, onclick) => element("button", { onclick }, label);
const fill = (id, ...children) => byId(id).replaceChildren(...children.filter(Boolean));
const notice = (text) => byId("notices").append(element("p", { className: "notice" }, text));

function styled(node, style) {
  Object.assign(node.style, style);
  return node;
}

/** Fills a <select> from [value, label] pairs. */
function offer(id, options, chosen, onchange) {
  fill(id, ...options.map(([value, label]) => element("option", { value }, label)));
  return Object.assign(byId(id), { value: chosen, onchange });
}

function tile(label, value, unit, remark) {
  const figure = element("b", {}, value, unit ? element("small", {}, ` ${unit}`) : null);
  return element("div", { className: "tile" }, span("soft", label), figure, remark);
}

/** A canvas's context, cleared, in CSS pixels and sharp on any screen. */
function freshContext(canvas) {
  const ratio = canvas.pixelRatio ?? window.devicePixelRatio;
  canvas.width = canvas.clientWidth * ratio;
  canvas.height = canvas.clientHeight * ratio;
  const context = canvas.getContext("2d");
  context.scale(ratio, ratio);
  context.font = `11px ${getComputedStyle(canvas).fontFamily}`;
  context.lineCap = context.lineJoin = "round";
  return context;
}

function showHeading(facts) {
  fill("facts", facts.filter(Boolean).join(" · "));
  fill("made", `${content.made}. Elastic analysis. Units: ${units.length}, ${units.force}, ${units.mass}.`);
  content.warnings.slice(0, 10).forEach(notice);
  if (content.warnings.length > 10) notice(`${content.warnings.length - 10} more warnings: see loadpath ${content.kind === "model" ? "analyze" : "status"}.`);
  if (!content.structure) {
    notice(`A model of more than ${counted(content.mostMembers, "member")} is not drawn or analysed for a report.`);
  }
}
