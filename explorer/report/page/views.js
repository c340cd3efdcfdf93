// What the drawing can show, and how a design looks in each view.

/** The largest movement is drawn as this share of the structure's size, and the largest force as at most the other. */
const REACH = 0.04, DIAGRAM_REACH = 0.06;

/** `accepts` picks the states that a view can show; one without it shows none. `room` is a share of the size. */
const SHOWN = {
  rest: { label: "At rest", room: 0 },
  names: { label: "Members' names", room: 0, draw: (scene, drawing) => drawNames(scene, drawing, false) },
  nodes: { label: "Nodes' names", room: 0, draw: (scene, drawing) => drawNames(scene, drawing, true) },
  loads: {
    label: "Loads", room: 0.06, accepts: (state) => state.factors, draw: drawLoads,
    caption(state, { drawing }) {
      const more = undrawnLoads(unpack(state.factors));
      const drawn = drawing.response.inputs.loads ? `loads in ${units.force} and ${units.length}` : "too many loads to draw";
      return drawn + (more.length ? `, with ${more.join(" and ")}, not drawn` : "");
    },
  },
  reactions: {
    label: "Reactions", room: 0.09, accepts: () => true, draw: (scene, _, state) => drawReactions(scene, state),
    caption: () => `reactions on the structure, in ${units.force} and ${MOMENT}`,
  },
  deflected: {
    label: "Deflected", room: REACH, accepts: (state) => state.shape, moves: true, scales: true,
    caption: ({ shape, displacement }, { factor }) =>
      (displacement === undefined ? "deflected" : `nodes move up to ${quantity(displacement, units.length, 3)}`) +
      `, drawn\u00a0×\u00a0${format(factor)}`,
  },
  ...Object.fromEntries(Object.entries(FORCES).map(([force, { title, unit, rule }]) => [force, {
    label: title, room: 0.7 * DIAGRAM_REACH, force, accepts: () => true, scales: true,
    draw: (scene, drawing, state, look) => drawDiagrams(scene, drawing, state, force, look.factor),
    caption: (state) =>
      `${force} from ${extent(state.forces[force] ? unpack(state.forces[force].peaks) : [0]).map((end) => format(end)).join(" to ")} ${unit}, ${rule}`,
  }])),
  modes: {
    room: REACH, moves: true, scales: true,
    caption: (mode) => quantity(mode.frequency, "Hz") + (mode.shape ? "" : ": members vibrate between their nodes, or twist"),
  },
  buckling: { room: REACH, moves: true, scales: true, caption: (mode) => `buckles at ${format(mode.factor)} × ${mode.case}` },
};

function lossText({ lost, case: name, value, unit, where }) {
  if (name === null) return `the loss of ${lost} is not survived`;
  return `without ${lost}, in ${name}: ${quantity(number(value), unit)}${where ? ` at ${where}` : ""}`;
}

/**
 * The look of each drawing, and their legend. `shown` is a key of `SHOWN`, for a mode with its place after it.
 * Deflections and diagrams share one scale, so that they can be compared. A mode has no size of its own.
 */
function looksOf(drawings, camera, { shown, stateKey, paint, magnify = 1 }) {
  const [kind, mode] = shown.split(" "), view = SHOWN[kind];
  const statics = drawings.map((one) => view.accepts && statesOf(one.response).find((state) => state.key === stateKey));
  const states = mode ? drawings.map((one) => one.response?.[kind][mode]) : statics;
  const { colour, legend } = PAINTS[paint].paint(drawings, statics);
  const wanted = magnify * (view.force ? diagramReach(drawings[0], camera) : REACH * camera.size);
  const reach = Math.max(...states.map((state) => (view.force ? state?.greatest(view.force) : state?.shape?.reach) ?? 0));
  const common = reach ? Number((wanted / reach).toPrecision(2)) : 1;
  const largest = extent(...drawings.map((one) => one.areas))[1];
  const thickest = clamp(55 / Math.sqrt(structure.members.length), 0.6, 5) * (view.draw ? 0.6 : 1);
  const looks = drawings.map((drawing, at) => {
    const state = states[at], shape = view.moves && state?.shape, lost = drawing.members[state?.loss?.member];
    const look = {
      view, state, drawing, thickest, shape, room: view.room * camera.size, isPlain: Boolean(view.draw),
      factor: mode && shape ? wanted / shape.reach : common,
      colour: (own, member) => (member === lost ? "#0000" : colour(own, member)),
      width: (own, member) => thickest * Math.max(Math.sqrt(own.area(member) / largest), 0.22),
    };
    const prefix = state?.loss ? `${lossText(state.loss)}; ` : view.accepts && state ? `${state.title}: ` : "";
    const missing = `has no such ${mode ? "mode" : "case"}`;
    return { ...look, caption: view.caption && (state ? prefix + view.caption(state, look) : missing) };
  });
  return { looks, legend: [...legend, ...(view.force ? SIGNS.map(([tone, word]) => key(tone, word)) : [])] };
}

/** A diagram keeps within a part of a typical member's length, so that it stays clear of its neighbours'. */
function diagramReach({ response }, camera) {
  const lengths = response ? unpack(response.inputs.lengths).slice().sort() : [Infinity];
  return clamp(0.3 * lengths[lengths.length >> 1], 0.015 * camera.size, DIAGRAM_REACH * camera.size);
}

/** The scene, and over it what the view adds. */
function drawLook(canvas, camera, look) {
  const { view, state, drawing } = look, scene = drawScene(canvas, camera, drawing, look);
  if (state?.loss) drawLoss(scene, drawing, state.loss);
  if (state || !view.accepts) view.draw?.({ ...scene, camera, labels: new Labels(scene.context) }, drawing, state, look);
  return scene;
}
