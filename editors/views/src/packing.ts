// In one column, hundreds of leaves would make the picture a thin line.

/** With no more leaves than this, each has an edge of its own. */
const MOST_LOOSE = 24;
const GAP = 12;

/** Leaves that relate alike to one parent, in a grid with one edge for all. */
export interface Block {
  members: number[];
  columns: number;
  cell: { width: number; height: number };
  width: number;
  height: number;
}

interface Link {
  from: number;
  to: number;
  kind: string;
  label: string;
}

/** The block of each object that is in one. They are as wide as makes the whole about square. */
export function packLeaves(links: Link[], widths: Map<number, number>, height: number): Map<number, Block> {
  const degrees = new Map<number, number>();
  for (const id of links.flatMap(({ from, to }) => [from, to])) degrees.set(id, (degrees.get(id) ?? 0) + 1);
  const leaves = links.filter(({ from }) => degrees.get(from) === 1).sort((left, right) => left.from - right.from);
  // An object without any edge has none to share, but needs no row of its own either.
  const alone = [...widths.keys()].filter((id) => !degrees.has(id));
  const groups = new Map<string, number[]>([["", alone]]);
  for (const { from, to, kind, label } of leaves) groups.set(`${to} ${kind} ${label}`, [...(groups.get(`${to} ${kind} ${label}`) ?? []), from]);
  const all = [...groups.values()].flat();
  const widest = (ids: number[]): number => Math.max(...ids.map((id) => widths.get(id) ?? 0));
  const mostColumns = Math.ceil(Math.sqrt((all.length * (height + GAP)) / (widest(all) + GAP)));
  const blocks = [...groups.values()]
    .filter((members) => all.length > MOST_LOOSE && members.length > 1)
    .map((members) => {
      const [columns, cell] = [Math.min(mostColumns, members.length), { width: widest(members), height }];
      return { members, columns, cell, width: columns * (cell.width + GAP) + GAP, height: Math.ceil(members.length / columns) * (height + GAP) + GAP };
    });
  return new Map(blocks.flatMap((block) => block.members.map((id) => [id, block] as const)));
}

/** The middle and the size of a member, given the middle of its block. */
export function cellOf({ members, columns, cell, width, height }: Block, id: number, middle: { x: number; y: number }): { x: number; y: number } & Block["cell"] {
  const at = members.indexOf(id);
  const offset = (index: number, size: number, whole: number): number => GAP + index * (size + GAP) + (size - whole) / 2;
  return { ...cell, x: middle.x + offset(at % columns, cell.width, width), y: middle.y + offset(Math.floor(at / columns), cell.height, height) };
}
