// Hovers, completion and quick fixes.
import { acceptCompletion, autocompletion, type Completion, type CompletionContext, type CompletionResult, snippet, startCompletion } from "@codemirror/autocomplete";
import { type Extension, StateEffect, StateField } from "@codemirror/state";
import { type EditorView, hoverTooltip, keymap, showTooltip, type Tooltip } from "@codemirror/view";
import markdownIt from "markdown-it";
import { element } from "../../../views/src/dom";
import type { Place } from "../../../views/src/protocol";
import { type Position, positionOf, type Range, spanOf } from "./positions";

export interface Edit {
  uri: string;
  range: Range;
  text: string;
}

export interface Action {
  title: string;
  edits?: Edit[];
  explain?: { object: string | null; literal: string | null };
}

interface Offer {
  label: string;
  kind: string;
  text: string;
  snippet: string | null;
  detail: string | null;
  comments: string[];
}

export interface Assistant {
  /** About the file in the editor. Nothing if there is no answer. */
  ask<Result>(feature: string, position?: Position): Promise<Result | null>;
  perform(action: Action): void;
  reveal(place: Place): void;
}

const ICONS: Record<string, string> = { object: "class", predicate: "function", variable: "variable", constant: "constant", keyword: "keyword" };

// It escapes all HTML. Only links into the project are links, and no picture is ever fetched.
const markdown = Object.assign(markdownIt({ html: false }).disable("image"), { validateLink: (address: string) => address.startsWith("file:///project/") });

async function hover(assistant: Assistant, view: EditorView, offset: number): Promise<Tooltip | null> {
  const text = view.state.doc;
  const found = await assistant.ask<{ range: Range; markdown: string }>("hover", positionOf(text, offset));
  if (!found || view.state.doc !== text) return null;
  const dom = element("div", { className: "hover", role: "status", innerHTML: markdown.render(found.markdown) });
  dom.onclick = (event) => {
    const [uri, line] = (event.target as Element).closest("a")?.getAttribute("href")?.split("#L") ?? [];
    event.preventDefault();
    if (uri) assistant.reveal({ uri, range: { start: { line: (Number.parseInt(line ?? "") || 1) - 1, character: 0 } } });
  };
  const { from, to } = spanOf(text, found.range);
  return { pos: from, end: to, create: () => ({ dom }) };
}

/** From the protocol's syntax to CodeMirror's. */
function template(text: string): string {
  return text.replace(/\$(\d+)/g, "${$1}").replace(/\$\{(\d+)\|([^,|]*)[^}]*\}/g, "${$1:$2}");
}

async function offers(assistant: Assistant, context: CompletionContext): Promise<CompletionResult | null> {
  if (!context.explicit && !context.matchBefore(/[\p{L}\w#@"/]$/u)) return null;
  const found = await assistant.ask<{ range: Range; items: Offer[] }>("completions", positionOf(context.state.doc, context.pos));
  if (!found) return null;
  const { from, to } = spanOf(context.state.doc, found.range);
  const options = found.items.map((item, rank): Completion => {
    const insert = item.snippet === null ? undefined : snippet(template(item.snippet));
    const apply: Completion["apply"] = (view, completion) =>
      insert ? insert(view, completion, from, to) : view.dispatch({ changes: { from, to, insert: item.text }, selection: { anchor: from + item.text.length } });
    const about = { detail: item.detail ?? undefined, info: item.comments.join("\n") || undefined, type: ICONS[item.kind] ?? "text" };
    return { label: item.text, displayLabel: item.label, sortText: String(rank).padStart(5, "0"), apply, ...about };
  });
  return { from: Math.min(from, context.pos), options };
}

async function fixes(assistant: Assistant, context: CompletionContext): Promise<CompletionResult> {
  const actions = (await assistant.ask<Action[]>("actions", positionOf(context.state.doc, context.pos))) ?? [];
  const options = actions.map((action): Completion => ({ label: action.title.replaceAll("`", ""), apply: () => assistant.perform(action) }));
  return { from: context.pos, filter: false, options: options.length > 0 ? options : [{ label: "Nothing can be done here", apply: "" }] };
}

export function assistance(assistant: Assistant): Extension {
  const show = StateEffect.define<Tooltip | null>();
  const asked = StateField.define<Tooltip | null>({
    create: () => null,
    update: (shown, change) => change.effects.reduce((last, it) => (it.is(show) ? it.value : last), change.docChanged || change.selection ? null : shown),
    provide: (own) => showTooltip.from(own),
  });
  // The list of completions also serves as the menu of fixes.
  let wantsFixes = false;
  const source = (context: CompletionContext): Promise<CompletionResult | null> => {
    const list = wantsFixes && context.explicit ? fixes : offers;
    wantsFixes = false;
    return list(assistant, context);
  };
  const describe = (view: EditorView): boolean => {
    void hover(assistant, view, view.state.selection.main.head).then((tooltip) => view.dispatch({ effects: show.of(tooltip) }));
    return true;
  };
  const dismiss = (view: EditorView): boolean => view.state.field(asked) !== null && (view.dispatch({ effects: show.of(null) }), true);
  return [
    asked,
    hoverTooltip((view, offset) => hover(assistant, view, offset), { hideOnChange: true }),
    autocompletion({ override: [source] }),
    keymap.of([
      { key: "Mod-.", run: (view) => (wantsFixes = startCompletion(view)) },
      { key: "Mod-i", run: describe, preventDefault: true },
      { key: "Escape", run: dismiss },
      { key: "Tab", run: acceptCompletion },
    ]),
  ];
}
