// Colours and inline results. Words get a colour at once, and the module then tells what they are.
import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { type Extension, StateEffect, StateField, type Text } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, WidgetType } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { element } from "../../../views/src/dom";
import { offsetOf, type Position, type Range, spanOf } from "./positions";

export interface Colour {
  range: Range;
  names: string[];
}

export interface Hint {
  position: Position;
  label: string;
}

const WORDS: [RegExp, string | null][] = [
  [/^%.*/, "comment"],
  [/^"(?:\\.|[^"\\])*"?/, "string"],
  [/^[#@][a-z_]+|^not\b|^:[-~]/, "keyword"],
  [/^\d{4}-\d\d-\d\d|^\d+(?:\.\d+)?/, "number"],
  [/^[\p{Lu}_][\p{L}\w']*/u, "variableName"],
  [/^\p{L}[\p{L}\w']*/u, null],
];

const language = StreamLanguage.define<{ hasAsp: boolean; isInComment: boolean }>({
  startState: () => ({ hasAsp: false, isInComment: false }),
  token(stream, state) {
    state.hasAsp ||= Boolean(stream.match(/^#dialect\s+(asp|dlpi)/, false));
    if (state.isInComment || (state.hasAsp && stream.match("%*"))) {
      state.isInComment = !stream.match(/^.*?\*%/);
      if (state.isInComment) stream.skipToEnd();
      return "comment";
    }
    const word = WORDS.find(([pattern]) => stream.match(pattern));
    if (!word) stream.next();
    return word?.[1] ?? null;
  },
  languageData: { commentTokens: { line: "%" }, closeBrackets: { brackets: ["(", "[", "{", '"'] }, indentOnInput: /^\s*\}$/ },
});

const style = HighlightStyle.define((["comment", "string", "keyword", "number", "variableName"] as const).map((name) => ({ tag: tags[name], class: `is-${name}` })));

/** Marks that move with the text until they are replaced. */
function layer(): { set: (marks: DecorationSet) => StateEffect<DecorationSet>; field: Extension } {
  const effect = StateEffect.define<DecorationSet>();
  const field = StateField.define<DecorationSet>({
    create: () => Decoration.none,
    update: (marks, change) => change.effects.find((it): it is StateEffect<DecorationSet> => it.is(effect))?.value ?? marks.map(change.changes),
    provide: (own) => EditorView.decorations.from(own),
  });
  return { set: (marks) => effect.of(marks), field };
}

const [colours, hints] = [layer(), layer()];

class HintWidget extends WidgetType {
  constructor(readonly label: string) {
    super();
  }

  override eq(other: HintWidget): boolean {
    return other.label === this.label;
  }

  toDOM(): HTMLElement {
    // The line may break at the space.
    return element("span", { className: "inline" }, " ", element("span", { className: "inline-result", title: this.label }, this.label));
  }
}

export function setColours(text: Text, all: Colour[]): StateEffect<DecorationSet> {
  const marks = all.flatMap(({ range, names }) => {
    const { from, to } = spanOf(text, range);
    return from < to ? [Decoration.mark({ class: names.map((name) => `is-${name}`).join(" ") }).range(from, to)] : [];
  });
  return colours.set(Decoration.set(marks, true));
}

export function setHints(text: Text, all: Hint[]): StateEffect<DecorationSet> {
  const marks = all.map(({ position, label }) => Decoration.widget({ widget: new HintWidget(label), side: 1 }).range(offsetOf(text, position)));
  return hints.set(Decoration.set(marks, true));
}

export const marks: Extension = [language, syntaxHighlighting(style), colours.field, hints.field];
