import type { Hierarchy, HierarchyObject } from "./protocol";
import { button, element, notice, onKeys } from "./dom";
import { Folding } from "./folding";
import { type Drawing, drawHierarchy } from "./hierarchy";
import { Viewport } from "./viewport";

/** A picture that fits only at less than this opens at its object instead. */
const LEGIBLE_SCALE = 0.6;

/** The hierarchy, with fit, zoom, search and folding. */
export class Picture {
  private readonly search = element("input", { type: "search", ariaLabel: "Find an object", placeholder: "Find an object" });
  private readonly status = notice();
  private readonly viewport = new Viewport();
  private readonly folding = new Folding();
  private hierarchy: Hierarchy | undefined;
  private drawing: Drawing | undefined;
  private focus: string | undefined;

  constructor(parent: HTMLElement) {
    this.search.oninput = () => this.find(0);
    onKeys(this.search, { Enter: () => this.find(1) });
    const unfoldAll = (): void => this.change(() => this.folding.unfoldAll(), this.focus);
    const key = (kind: string, text: string): HTMLElement => element("span", { className: `key ${kind}` }, text);
    const zoom = [button("−", () => this.viewport.zoom(0.8), "Zoom out"), button("+", () => this.viewport.zoom(1.25), "Zoom in")];
    parent.append(
      element("header", {}, this.search, ...zoom, button("Fit", () => this.fit()), button("Unfold all", unfoldAll)),
      this.status,
      this.viewport.node,
      element("footer", {}, key("inherits", "parent"), key("inherits overrides", "contradicts its parent"), key("overrides", "contradicts an ancestor")),
    );
  }

  /** A refresh leaves the view where it is. */
  show(hierarchy: Hierarchy, isRefresh: boolean): void {
    const isNew = !isRefresh || !this.hierarchy;
    // Redrawing would take the focus away.
    if (!isNew && JSON.stringify({ ...hierarchy, focus: null }) === JSON.stringify({ ...this.hierarchy, focus: null })) return;
    const before = this.hierarchy?.objects ?? [];
    this.hierarchy = hierarchy;
    this.folding.follow(hierarchy);
    if (!isNew) return this.change(() => this.followRename(before, hierarchy.objects), this.focus);
    this.focus = hierarchy.objects.find(({ id }) => id === hierarchy.focus)?.name;
    this.folding.reset(this.focus);
    this.draw();
    // A view that has just opened has no size yet.
    const observer = new ResizeObserver(() => {
      if (this.viewport.node.clientHeight === 0) return;
      observer.disconnect();
      this.centre();
    });
    observer.observe(document.body);
  }

  /** A renamed object keeps its id. */
  private followRename(before: HierarchyObject[], now: HierarchyObject[]): void {
    const id = before.find(({ name }) => name === this.focus)?.id;
    if (now.length !== before.length || now.some(({ name }) => name === this.focus)) return;
    this.focus = now.find((object) => object.id === id)?.name;
    if (this.focus !== undefined) this.folding.reveal(this.focus);
  }

  private fit(): void {
    if (this.drawing) this.viewport.fit(this.drawing.box);
  }

  private centre(): void {
    const place = this.drawing?.places.get(this.focus ?? "");
    if (this.drawing && place && this.viewport.scaleToFit(this.drawing.box) < LEGIBLE_SCALE) this.viewport.place(place, undefined, 1);
    else this.fit();
  }

  private matches(): HierarchyObject[] {
    const text = this.search.value.trim().toLowerCase();
    const all = text ? (this.hierarchy?.objects ?? []).filter(({ name }) => name.toLowerCase().includes(text)) : [];
    return all.sort((left, right) => left.name.length - right.name.length);
  }

  private find(step: number): void {
    const matches = this.matches();
    const at = step === 0 ? 0 : (matches.findIndex(({ name }) => name === this.focus) + step) % matches.length;
    const found = matches[at]?.name;
    if (found !== undefined) this.folding.reset((this.focus = found));
    this.draw();
    if (found !== undefined) this.centre();
  }

  /** Keeps an object where it is on the screen while the layout changes. */
  private change(action: () => void, anchor = ""): void {
    const before = this.drawing?.places.get(anchor);
    const screen = before && this.viewport.locate(before);
    action();
    this.draw();
    const after = this.drawing?.places.get(anchor);
    if (screen && after) this.viewport.place(after, screen);
  }

  private draw(): void {
    if (!this.hierarchy) return;
    const [shown, total] = [this.folding.shown(), this.hierarchy.objects.length];
    this.drawing = drawHierarchy(this.hierarchy, shown, (object) => ({
      isFocus: object.name === this.focus,
      children: this.folding.counts(object, shown),
      fold: () => this.change(() => this.folding.fold(object.name), object.name),
      unfold: () => this.change(() => this.folding.unfold(object.name), object.name),
    }));
    this.viewport.draw(this.drawing.parts);
    const found = this.search.value.trim() ? [`${this.matches().length} found`] : [];
    const extent = shown.size < total ? [`${shown.size} of ${total} objects shown`] : [];
    this.status.textContent = total === 0 ? "This knowledge base has no objects." : [...found, ...extent].join("; ");
  }
}
