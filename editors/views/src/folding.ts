import type { Hierarchy, HierarchyObject } from "./protocol";

/** A hierarchy of no more objects starts unfolded. */
const SMALL = 24;
/** Children that are shown at first, and with each step of unfolding. */
const FIRST_CHILDREN = 6;
const MORE_CHILDREN = 20;
/** Beyond this the layout takes seconds. */
const MOST_OBJECTS = 300;

/** Which objects are shown. It goes by names, since ids change with edits. */
export class Folding {
  private children = new Map<string, string[]>();
  private parents = new Map<string, string[]>();
  private roots: string[] = [];
  private limits = new Map<string, number>();
  private usualLimit = 0;
  private pinned = new Set<string>();

  follow({ objects, inherits }: Hierarchy): void {
    const names = new Map(objects.map(({ id, name }) => [id, name]));
    this.children = new Map(objects.map(({ name }) => [name, []]));
    this.parents = new Map(objects.map(({ name }) => [name, []]));
    for (const { from, to } of inherits) {
      const [child = "", parent = ""] = [names.get(from), names.get(to)];
      this.children.get(parent)?.push(child);
      this.parents.get(child)?.push(parent);
    }
    this.roots = objects.map(({ name }) => name).filter((name) => this.parents.get(name)?.length === 0);
  }

  /** Shows an object, or else the topmost ones, with little around it. */
  reset(focus: string | undefined): void {
    this.usualLimit = this.children.size <= SMALL ? Infinity : 0;
    this.pinned.clear();
    this.limits.clear();
    if (focus !== undefined) this.reveal(focus);
    for (const name of focus === undefined ? this.roots : [focus, ...(this.parents.get(focus) ?? [])]) {
      this.limits.set(name, Math.max(this.usualLimit, FIRST_CHILDREN));
    }
  }

  unfoldAll(): void {
    this.limits.clear();
    this.usualLimit = Infinity;
  }

  reveal(name: string): void {
    const lineage = new Set([name]);
    for (const next of lineage) this.parents.get(next)?.forEach((parent) => lineage.add(parent));
    // The nearest come first, should a deep lineage not fit.
    this.pinned = new Set([...lineage, ...this.pinned]);
  }

  unfold(name: string): void {
    this.limits.set(name, (this.limits.get(name) ?? 0) + MORE_CHILDREN);
  }

  fold(name: string): void {
    const below = new Set(this.children.get(name));
    for (const next of below) this.children.get(next)?.forEach((child) => below.add(child));
    below.forEach((other) => this.pinned.delete(other));
    this.limits.set(name, 0);
  }

  shown(): Set<string> {
    const shown = new Set([...this.pinned, ...this.roots.slice(0, Math.max(this.usualLimit, SMALL))]);
    for (const name of shown) this.children.get(name)?.slice(0, this.limits.get(name) ?? this.usualLimit).forEach((child) => shown.add(child));
    return new Set([...shown].slice(0, MOST_OBJECTS));
  }

  /** How many of an object's children are shown, and how many are not. */
  counts({ name }: HierarchyObject, shown: Set<string>): [number, number] {
    const children = this.children.get(name) ?? [];
    const visible = children.filter((child) => shown.has(child)).length;
    return [visible, children.length - visible];
  }
}
