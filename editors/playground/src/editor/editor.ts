import { closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, getIndentUnit, indentOnInput, indentService } from "@codemirror/language";
import { lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { EditorState, type Text, type TransactionSpec } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { type File, isSource } from "../project";
import { type Action, assistance, type Assistant, type Edit } from "./assistance";
import { type Colour, type Hint, marks, setColours, setHints } from "./marks";
import { offsetOf, type Position, type Range, spanOf } from "./positions";

export interface Problem {
  range: Range;
  severity: "error" | "warning" | "information" | "hint";
  code: string;
  message: string;
  fixes?: Action[];
}

/** A step for each brace that is open. */
const indentation = indentService.of((context, offset) => {
  const code = context.state.sliceDoc(0, offset).replace(/%.*|"[^"\n]*"/g, "");
  const depth = code.split("{").length - code.split("}").length - Number(/^\s*\}/.test(context.textAfterPos(offset)));
  return Math.max(depth, 0) * getIndentUnit(context.state);
});

/** It shows one file, and keeps the text and the history of each. */
export class Editor {
  private readonly view: EditorView;
  private readonly states = new Map<string, EditorState>();
  private name = "";

  constructor(
    parent: HTMLElement,
    private readonly assistant: Assistant,
    private readonly onChange: (name: string, text: string) => void,
  ) {
    this.view = new EditorView({
      parent,
      dispatchTransactions: (changes, view) => {
        view.update(changes);
        this.states.set(this.name, view.state);
        if (changes.some(({ docChanged }) => docChanged)) onChange(this.name, view.state.doc.toString());
      },
    });
  }

  get shown(): string {
    return this.name;
  }

  private create([name, doc]: File): EditorState {
    const forRules = [marks, assistance(this.assistant), closeBrackets(), bracketMatching(), indentation, indentOnInput(), EditorView.lineWrapping];
    const keys = keymap.of([...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap, ...lintKeymap]);
    const label = EditorView.contentAttributes.of({ "aria-label": `The text of ${name}` });
    return EditorState.create({ doc, extensions: [isSource(name) ? forRules : [], lineNumbers(), lintGutter(), history(), keys, label] });
  }

  /** With `isFresh`, it keeps no history of the files that it had. */
  setFiles(files: File[], shown: string, isFresh: boolean): void {
    const old = new Map(isFresh ? [] : this.states);
    this.states.clear();
    for (const file of files) this.states.set(file[0], old.get(file[0]) ?? this.create(file));
    this.show(shown);
  }

  show(name: string): void {
    const state = this.states.get(name);
    if (!state) return;
    this.name = name;
    if (state !== this.view.state) this.view.setState(state);
  }

  reveal(position: Position): void {
    const anchor = offsetOf(this.view.state.doc, position);
    this.view.dispatch({ selection: { anchor }, effects: EditorView.scrollIntoView(anchor, { y: "center" }) });
    this.view.focus();
  }

  private change(name: string, spec: (state: EditorState) => TransactionSpec): void {
    const state = this.states.get(name);
    if (!state) return;
    if (name === this.name) return this.view.dispatch(spec(state));
    const change = state.update(spec(state));
    this.states.set(name, change.state);
    if (change.docChanged) this.onChange(name, change.state.doc.toString());
  }

  edit(name: string, edits: Omit<Edit, "uri">[]): void {
    this.change(name, ({ doc }) => ({ changes: edits.map(({ range, text }) => ({ ...spanOf(doc, range), insert: text })) }));
  }

  append(name: string, line: string): void {
    const gap = (text: Text): string => (text.line(text.lines).length > 0 ? "\n" : "");
    this.change(name, ({ doc }) => ({ changes: { from: doc.length, insert: `${gap(doc)}${line}\n` }, effects: EditorView.scrollIntoView(doc.length) }));
  }

  colour(name: string, colours: Colour[]): void {
    this.change(name, ({ doc }) => ({ effects: setColours(doc, colours) }));
  }

  annotate(name: string, hints: Hint[]): void {
    this.change(name, ({ doc }) => ({ effects: setHints(doc, hints) }));
  }

  mark(name: string, problems: Problem[]): void {
    this.change(name, (state) => {
      const diagnostics = problems.map(({ range, severity, code, message, fixes = [] }) => {
        const actions = fixes.map((fix) => ({ name: fix.title.replaceAll("`", ""), apply: () => this.assistant.perform(fix) }));
        return { ...spanOf(state.doc, range), severity: severity === "information" ? ("info" as const) : severity, source: code, message, actions };
      });
      return setDiagnostics(state, diagnostics);
    });
  }
}
