import dagre from "@dagrejs/dagre";
import type { Hierarchy, HierarchyObject } from "./protocol";
import { keyed, onKeys, send, shape } from "./dom";
import { type Block, cellOf, packLeaves } from "./packing";

/** Beyond this the layout takes seconds, and the picture cannot be read. */
const MOST_OVERRIDES = 300;
/** With more siblings than this, children stand to the right of their parent: names stack better than they line up. */
const MOST_ABREAST = 4;
const NODE_HEIGHT = 48;

export interface Point {
  x: number;
  y: number;
}
/** By its middle. */
export type Box = Point & { width: number; height: number };

export interface Drawing {
  parts: SVGElement[];
  box: Box;
  /** By the names of the objects. */
  places: Map<string, Point>;
}

export interface Look {
  isFocus: boolean;
  /** How many are shown, and how many are folded away. */
  children: [number, number];
  fold: () => void;
  unfold: () => void;
}

const context = document.createElement("canvas").getContext("2d");

function widthOf(text: string, size: number): number {
  if (!context) return text.length * size;
  context.font = `600 ${size}px ${getComputedStyle(document.body).fontFamily}`;
  return context.measureText(text).width;
}

/** A curve that starts and ends at the outer points and bends towards the others. */
function curve(points: Point[]): string {
  return points
    .map(({ x, y }, index) => {
      const next = points[index + 1];
      if (index === 0 || !next) return `${index === 0 ? "M" : "L"}${x},${y}`;
      return `Q${x},${y} ${(x + next.x) / 2},${(y + next.y) / 2}`;
    })
    .join(" ");
}

/** The edge of a block of exceptions, and its label. The layout leaves room for it beside the object, but routes it astray. */
function loop({ x, y, width, height }: Box, label: string, isWide: boolean): Point & { points: Point[] } {
  const at = (out: number, along: number): Point => (isWide ? { x: x + along, y: y + height / 2 + out / 2 } : { x: x + width / 2 + out, y: y + along });
  return { ...at(isWide ? 46 : 32 + widthOf(label, 11) / 2, 0), points: [at(0, 10), at(26, 14), at(26, -14), at(8, -11), at(0, -10)] };
}

function arrowhead(kind: string): SVGElement {
  const attributes = { id: kind, class: kind, viewBox: "0 0 10 10", refX: 9, refY: 5, markerWidth: 7, markerHeight: 7, orient: "auto" };
  return shape("marker", attributes, shape("path", { d: "M0,0 L10,5 L0,10 z" }));
}

function pressable(group: SVGElement, action: () => void): SVGElement {
  group.setAttribute("tabindex", "0");
  group.onclick = action;
  onKeys(group, { Enter: action, " ": action });
  return group;
}

function badge(text: string, label: string, { x, y }: Point, action: () => void): SVGElement {
  const width = 12 + widthOf(text, 11);
  const outline = shape("rect", { x: -width / 2, y: -8, width, height: 16, rx: 8 });
  return pressable(shape("g", { class: "badge", transform: `translate(${x},${y})`, role: "button", "aria-label": label }, outline, shape("text", {}, text)), action);
}

function node(object: HierarchyObject, { x, y, width, height }: Box, { isFocus, children: [shown, folded], fold, unfold }: Look): SVGElement[] {
  const group = shape(
    "g",
    { class: `object${object.noAnswerSet ? " empty" : ""}${isFocus ? " focus" : ""}`, transform: `translate(${x},${y})`, role: "link" },
    shape("rect", { x: -width / 2, y: -height / 2, width, height, rx: 6 }),
    shape("text", { class: "name", y: object.summary ? -8 : 0 }, object.name),
    shape("text", { class: "summary", y: 9 }, summaryOf(object)),
  );
  return [
    keyed(object.name, pressable(group, () => void (object.location && send({ kind: "reveal", place: object.location })))),
    ...(shown > 0 ? [keyed(`${object.name} ${folded > 0 ? "fold" : "toggle"}`, badge("−", `Fold ${object.name}`, { x: x - width / 2 + 14, y: y + height / 2 + 3 }, fold))] : []),
    ...(folded > 0 ? [keyed(`${object.name} toggle`, badge(`+${folded}`, `Unfold ${object.name}`, { x: x + width / 2 - 18, y: y + height / 2 + 3 }, unfold))] : []),
  ];
}

function summaryOf({ summary }: HierarchyObject): string {
  return summary?.replace(/^(.{40}).{2,}/su, "$1…") ?? "";
}

type Override = Hierarchy["overrides"][number];

/** A final rule wins from above. Its edge is turned round, so that parents stay above their children. */
function upwards({ inherits }: Hierarchy): (edge: Override) => Override {
  const parents = new Map<number, number[]>();
  for (const { from, to } of inherits) parents.set(from, [...(parents.get(from) ?? []), to]);
  const isBelow = (lower: number, upper: number): boolean => {
    const reached = new Set([lower]);
    for (const id of reached) parents.get(id)?.forEach((parent) => reached.add(parent));
    return reached.has(upper);
  };
  return (edge) => {
    const isFromAbove = edge.label.includes("(final)") && edge.from !== edge.to && !isBelow(edge.from, edge.to);
    return isFromAbove ? { from: edge.to, to: edge.from, label: edge.label.replace(/^\w+/, "gives way on") } : edge;
  };
}

export function drawHierarchy(whole: Hierarchy, shown: Set<string>, lookOf: (object: HierarchyObject) => Look): Drawing {
  const objects = whole.objects.filter(({ name }) => shown.has(name));
  const ids = new Set(objects.map(({ id }) => id));
  const isInside = ({ from, to }: { from: number; to: number }): boolean => ids.has(from) && ids.has(to);
  const inherits = whole.inherits.filter(isInside);
  const isWide = objects.length - new Set(inherits.map(({ to }) => to)).size > MOST_ABREAST;
  const graph = new dagre.graphlib.Graph();
  graph.setGraph({ rankdir: isWide ? "RL" : "BT", ranksep: isWide ? 36 : 56, nodesep: isWide ? 18 : 36, edgesep: 16, marginx: 12, marginy: 16 });
  // An object that overrides its parent gets one edge for both.
  const edges = new Map((isWide ? [...inherits].reverse() : inherits).map((edge) => [`${edge.from} ${edge.to}`, { ...edge, kind: "inherits", label: "" }]));
  // In a large picture only the object in focus shows what it does to further ancestors.
  const focus = objects.find((object) => lookOf(object).isFocus)?.id;
  const isDrawn = ({ from, to }: { from: number; to: number }): boolean => !isWide || from === focus || edges.has(`${from} ${to}`);
  for (const edge of whole.overrides.filter(isInside).map(upwards(whole)).filter(isDrawn).slice(0, MOST_OVERRIDES)) {
    const pair = `${edge.from} ${edge.to}`;
    const known = edges.get(pair);
    const label = [known?.label, edge.label].filter(Boolean).join("; ");
    edges.set(pair, { ...edge, label, kind: known?.kind.startsWith("inherits") ? "inherits overrides" : "overrides" });
  }
  const widths = new Map(objects.map((object) => [object.id, 28 + Math.max(widthOf(object.name, 13), widthOf(summaryOf(object) || "1 answer set", 11))]));
  const blocks = packLeaves([...edges.values()], widths, NODE_HEIGHT);
  // The first object of a block stands for all of it.
  const isLaidOut = (id: number): boolean => (blocks.get(id)?.members[0] ?? id) === id;
  // Upright, the layout would list siblings from the last.
  for (const { id } of (isWide ? [...objects].reverse() : objects).filter(({ id }) => isLaidOut(id))) {
    const { width, height } = blocks.get(id) ?? { width: widths.get(id), height: NODE_HEIGHT };
    graph.setNode(String(id), { width, height });
  }
  const drawn = [...edges.values()].filter(({ from }) => isLaidOut(from));
  for (const { from, to, kind, label } of drawn) {
    const weight = kind === "overrides" ? 1 : 8;
    graph.setEdge(String(from), String(to), { weight, width: widthOf(label, 11), height: label ? 16 : 0, labelpos: "c" });
  }
  dagre.layout(graph);

  const placed = drawn.map((edge) => {
    const [from, to] = [String(edge.from), String(edge.to)];
    return { ...edge, at: from === to ? loop(graph.node(from) as Box, edge.label, isWide) : (graph.edge(from, to) as Point & { points: Point[] }) };
  });
  const frameOf = ({ members }: Block): Box => graph.node(String(members[0])) as Box;
  const boxOf = ({ id }: HierarchyObject): Box => {
    const block = blocks.get(id);
    return block ? cellOf(block, id, frameOf(block)) : (graph.node(String(id)) as Box);
  };
  const frames = [...new Set(blocks.values())].map(frameOf);
  const { width = 0, height = 0 } = objects.length > 0 ? (graph.graph() as Partial<Box>) : {};
  const parts = [
    shape("defs", {}, arrowhead("inherits"), arrowhead("overrides")),
    ...frames.map(({ x, y, width, height }) => shape("rect", { class: "block", x: x - width / 2, y: y - height / 2, width, height, rx: 10 })),
    ...placed.map(({ kind, label, at }) => shape("path", { class: `edge ${kind}`, d: curve(at.points), "marker-end": label ? "url(#overrides)" : "url(#inherits)" })),
    ...placed.filter(({ label }) => label).map(({ label, at }) => shape("text", { class: "label", x: at.x, y: at.y }, label)),
    ...objects.flatMap((object) => node(object, boxOf(object), lookOf(object))),
  ];
  return { parts, box: { x: width / 2, y: height / 2, width, height }, places: new Map(objects.map((object) => [object.name, boxOf(object)])) };
}
