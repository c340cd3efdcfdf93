// Colours that stay apart for colour-blind readers, and that show as thin lines on white.

const COLOURS = {
  ink: "#17212e", soft: "#5a6676", rule: "#e1e5eb", plain: "#98a2b0", ghost: "#d5dae2", accent: "#1c5fb8",
  heavier: "#d9620f", lighter: "#1f7fd1", added: "#12965f", removed: "#c2569b", critical: "#ff9d94",
  bad: "#c0322b", picked: "#ffe066",
};

const RAMPS = {
  rising: ["#a9c6de", "#4b93c9", "#6a55ad", "#c23a7a", "#f0641e"],
  used: ["#9db4cc", "#3f8fc4", "#3aa585", "#c9b62c", "#ee7d1a"],
  reserve: ["#d1342b", "#e8972b", "#58ad8c", "#2579b8", "#233a85"],
  signed: ["#b9261f", "#e58a6d", "#c4c9d1", "#62a3d6", "#174f9e"],
  designs: ["#2c2a7c", "#2f6db5", "#1fa194", "#7dbb43", "#e5b112"],
};

const CATEGORIES = [
  "#332288", "#2f8fd6", "#44aa99", "#117733", "#999933", "#e0a526", "#d9620f", "#cc6677", "#aa4499", "#882255",
  "#6b4a2b", "#5a6676",
];

const SHADES = 48;

/** A function from a value between `low` and `high` to one of a few shades, so that lines can be batched. */
function shading(ramp, low, high) {
  const stops = ramp.map((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
  const shades = indices(SHADES + 1).map((shade) => {
    const place = (shade / SHADES) * (stops.length - 1);
    const at = Math.min(Math.floor(place), stops.length - 2);
    return `rgb(${stops[at].map((from, i) => Math.round(from + (place - at) * (stops[at + 1][i] - from)))})`;
  });
  return (value) => shades[Math.round(SHADES * clamp((value - low) / (high - low || 1), 0, 1))] ?? COLOURS.ghost;
}
