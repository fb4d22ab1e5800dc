import { keepingFocus, onKeys, shape } from "./dom";
import type { Box, Point } from "./hierarchy";

const [LEAST_SCALE, MOST_SCALE] = [0.02, 3];
/** Pixels that the pointer may move during a click. */
const SLACK = 4;
/** Pixels that an arrow key moves the drawing. */
const STRIDE = 60;

/** A drawing that can be dragged and zoomed. */
export class Viewport {
  private readonly content = shape("g", { class: "content" });
  readonly node = shape("svg", { tabindex: 0, "aria-label": "The hierarchy. Arrow keys move it, and + and - zoom." }, this.content);
  private offset: Point = { x: 0, y: 0 };
  private scale = 1;

  constructor() {
    onKeys(this.node, {
      ArrowLeft: () => this.shift(STRIDE, 0),
      ArrowRight: () => this.shift(-STRIDE, 0),
      ArrowUp: () => this.shift(0, STRIDE),
      ArrowDown: () => this.shift(0, -STRIDE),
      "+": () => this.zoom(1.25),
      "-": () => this.zoom(0.8),
    });
    this.node.addEventListener("keyup", ({ key, target }) => key === "Tab" && target instanceof SVGGElement && this.bringIntoView(target));
    this.node.onwheel = (event) => {
      event.preventDefault();
      const { left, top } = this.node.getBoundingClientRect();
      if (event.ctrlKey || event.metaKey) this.zoom(Math.exp(-event.deltaY / 300), { x: event.clientX - left, y: event.clientY - top });
      else this.shift(-event.deltaX, -event.deltaY);
    };
    this.node.onpointerdown = (down) => {
      let last = down;
      this.node.onpointermove = (event) => {
        if (!event.buttons || (last === down && Math.hypot(event.x - down.x, event.y - down.y) < SLACK)) return;
        this.node.setPointerCapture(event.pointerId);
        this.shift(event.x - last.x, event.y - last.y);
        last = event;
      };
    };
  }

  draw(parts: SVGElement[]): void {
    keepingFocus(this.node, () => this.content.replaceChildren(...parts));
  }

  private bringIntoView(part: Element): void {
    const [own, frame] = [part.getBoundingClientRect(), this.node.getBoundingClientRect()];
    const outside = (start: number, end: number): number => Math.max(0, start + SLACK) + Math.min(0, end - SLACK);
    this.shift(outside(frame.left - own.left, frame.right - own.right), outside(frame.top - own.top, frame.bottom - own.bottom));
  }

  private get middle(): Point {
    return { x: this.node.clientWidth / 2, y: this.node.clientHeight / 2 };
  }

  private shift(x: number, y: number): void {
    this.offset = { x: this.offset.x + x, y: this.offset.y + y };
    this.content.setAttribute("transform", `translate(${this.offset.x},${this.offset.y}) scale(${this.scale})`);
  }

  /** Where a point of the drawing is on the screen. */
  locate({ x, y }: Point): Point {
    return { x: this.offset.x + x * this.scale, y: this.offset.y + y * this.scale };
  }

  /** Moves a point of the drawing to a place on the screen. */
  place(point: Point, screen = this.middle, scale = this.scale): void {
    this.scale = Math.min(MOST_SCALE, Math.max(LEAST_SCALE, scale));
    const now = this.locate(point);
    this.shift(screen.x - now.x, screen.y - now.y);
  }

  zoom(factor: number, screen = this.middle): void {
    this.place({ x: (screen.x - this.offset.x) / this.scale, y: (screen.y - this.offset.y) / this.scale }, screen, this.scale * factor);
  }

  scaleToFit({ width, height }: Box): number {
    return Math.min(1, this.node.clientWidth / width, this.node.clientHeight / height);
  }

  fit(box: Box): void {
    this.place(box, this.middle, this.scaleToFit(box));
  }
}
