import type { Line, Outlined } from "./protocol";
import { element, keepingFocus, keyed, send } from "./dom";

/** Deeper lines start folded. */
const OPEN_DEPTH = 4;

function words({ parts }: Line, key: string): (Node | string)[] {
  return parts.map(({ text, code, location }, at) => {
    if (!location) return code ? element("code", {}, text) : text;
    const onclick = (event: Event): void => {
      event.preventDefault();
      send({ kind: "reveal", place: location });
    };
    return keyed(`${at} ${key}`, element("button", { className: "action place", onclick }, text));
  });
}

/** `folds` has what the user has folded or unfolded, by the words of a line without its places. */
export function tree(lines: Line[], folds: Map<string, boolean>): DocumentFragment {
  const root = document.createDocumentFragment();
  const parents: ParentNode[] = [root];
  lines.forEach((line, at) => {
    const className = line.depth === 0 ? "line verdict" : "line";
    const key = line.parts.map(({ text, location }) => (location ? "" : text)).join("");
    const hasChildren = (lines[at + 1]?.depth ?? 0) > line.depth;
    const open = folds.get(key) ?? line.depth < OPEN_DEPTH;
    const node = hasChildren ? element("details", { open }, keyed(key, element("summary", { className }, ...words(line, key)))) : element("div", { className }, ...words(line, key));
    node.ontoggle = () => folds.set(key, node.hasAttribute("open"));
    parents[line.depth]?.append(node);
    parents[line.depth + 1] = node;
  });
  return root;
}

/** An explanation as a tree that folds, with links to its rules. */
export class Explanation {
  private readonly plain = element("input", { type: "checkbox", checked: true, onchange: () => this.draw() });
  private readonly header = element("header", {}, element("label", {}, this.plain, "In the author's words"));
  private readonly tree = element("main", { className: "explanation", tabIndex: 0 });
  private readonly folds = new Map<string, boolean>();
  private outlined: Outlined | undefined;

  constructor(parent: HTMLElement) {
    parent.append(this.header, this.tree);
  }

  show(outlined: Outlined): void {
    this.outlined = outlined;
    this.header.hidden = !outlined.plain;
    this.draw();
  }

  private draw(): void {
    const lines = (this.plain.checked && this.outlined?.plain) || (this.outlined?.exact ?? []);
    keepingFocus(this.tree, () => this.tree.replaceChildren(tree(lines, this.folds)));
  }
}
