import * as vscode from "vscode";
import { BaseChooser } from "./bases";
import { reporting } from "./interaction";
import type { Status, Target } from "../../views/src/protocol";
import { Server } from "./server";
import { TestView } from "./tests";
import { verify } from "./verifying";
import { AnswerSetsView } from "./views/answerSets";
import { ChangesView } from "./views/changes";
import { ExplanationView } from "./views/explanation";
import { HierarchyView } from "./views/hierarchy";
import { TryView } from "./views/try";

/** Milliseconds without news before the views are refreshed. */
const SETTLE = 250;
const TRANSLATION_SCHEME = "dlpi-translation";

let server: Server | undefined;

function isSource({ languageId, uri }: vscode.TextDocument): boolean {
  return languageId === "dlpi" && uri.scheme !== TRANSLATION_SCHEME;
}

/** With no knowledge base in sight, as in the walkthrough, it brings one forward. */
async function atCursor(otherwise?: () => Promise<vscode.TextEditor>): Promise<Target> {
  const visible = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors].find((candidate) => candidate && isSource(candidate.document));
  const hidden = vscode.workspace.textDocuments.filter(isSource).at(-1);
  const editor = visible ?? (hidden ? await vscode.window.showTextDocument(hidden, vscode.ViewColumn.One) : await otherwise?.());
  if (!editor) throw new Error("open a knowledge base first");
  const { line, character } = editor.selection.active;
  return { uri: editor.document.uri.toString(), position: { line, character } };
}

/** Gathers news before it acts. Results come without a pause during a long run, so only typing puts it off. */
function gathering(action: () => void): (isTyping?: boolean) => void {
  let timer: NodeJS.Timeout | undefined;
  return (isTyping = false) => {
    if (isTyping) clearTimeout(timer);
    else if (timer) return;
    timer = setTimeout(() => {
      timer = undefined;
      action();
    }, SETTLE);
  };
}

function statusItem(running: Server): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("dlpi.evaluation", vscode.StatusBarAlignment.Left);
  item.name = "dlpi evaluation";
  item.tooltip = "Computing answer sets. Click to stop.";
  item.command = "dlpi.stopEvaluation";
  running.onStatus((status: Status) => {
    item.text = `$(sync~spin) Solving ${status.done}/${status.total}`;
    if (status.running) item.show();
    else item.hide();
  });
  return item;
}

/** Shows translations as a read-only document. */
class Translations implements vscode.TextDocumentContentProvider {
  private text = "";
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  readonly onDidChange = this.changed.event;

  provideTextDocumentContent(): string {
    return this.text;
  }

  async show(text: string): Promise<void> {
    const uri = vscode.Uri.from({ scheme: TRANSLATION_SCHEME, path: "/translation.lp" });
    this.text = text;
    this.changed.fire(uri);
    const document = await vscode.languages.setTextDocumentLanguage(await vscode.workspace.openTextDocument(uri), "dlpi");
    await vscode.window.showTextDocument(document, { viewColumn: vscode.ViewColumn.Two, preserveFocus: true });
  }
}

async function openSample(extension: vscode.Uri): Promise<vscode.TextEditor> {
  const bytes = await vscode.workspace.fs.readFile(vscode.Uri.joinPath(extension, "out", "sample.dlpi"));
  return vscode.window.showTextDocument(await vscode.workspace.openTextDocument({ language: "dlpi", content: new TextDecoder().decode(bytes) }));
}

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const running: Server = new Server(context, {
    "dlpi.explain": (target) => reporting(() => explanation.show(target)),
    "dlpi.solve": (target) => reporting(() => answerSets.show(target)),
    "dlpi.seeIn": (target) => reporting(() => bases.switch(target)),
  });
  server = running;
  const started = running.restart();
  const explanation = new ExplanationView(context, running);
  const answerSets = new AnswerSetsView(context, running, explanation);
  const hierarchy = new HierarchyView(context, running);
  const changes = new ChangesView(context, running);
  const trial = new TryView(context, running);
  const bases = new BaseChooser(context.workspaceState, running, (target) => answerSets.show(target));
  const translations = new Translations();
  const tests = new TestView(running);
  const notice = gathering(() => [answerSets, explanation, hierarchy, trial, bases].forEach((view) => void view.refresh()));

  const sample = (): Promise<vscode.TextEditor> => openSample(context.extensionUri);
  const commands: Record<string, () => Thenable<unknown>> = {
    "dlpi.showAnswerSets": async () => answerSets.show(await atCursor(sample)),
    "dlpi.explainAtCursor": async () => explanation.show(await atCursor(sample)),
    "dlpi.showHierarchy": async () => hierarchy.show(await atCursor(sample)),
    "dlpi.tryInput": async () => trial.show(await atCursor()),
    "dlpi.verifyAllInputs": async () => verify(running, await atCursor()),
    "dlpi.switchBase": async () => bases.switch(await atCursor()),
    "dlpi.solveWith": async () => bases.solveWith(await atCursor()),
    "dlpi.showChanges": () => changes.show(),
    "dlpi.compareWithCommit": async () => changes.show(await atCursor()),
    "dlpi.openSample": sample,
    "dlpi.showTranslation": async () => translations.show((await running.execute<{ text: string }>("dlpi.translate", await atCursor())).text),
    "dlpi.clearResults": () => running.execute("dlpi.clear", {}),
    "dlpi.stopEvaluation": () => running.execute("dlpi.stop", {}),
    "dlpi.restartServer": () => running.restart(),
  };
  context.subscriptions.push(
    ...Object.entries(commands).map(([name, action]) => vscode.commands.registerCommand(name, () => reporting(action))),
    statusItem(running),
    changes,
    bases,
    tests,
    vscode.workspace.registerTextDocumentContentProvider(TRANSLATION_SCHEME, translations),
    running.onStatus((status) => status.resultsChanged && notice()),
    running.onChanges(() => notice()),
    running.onStart(() => notice()),
    vscode.window.onDidChangeActiveTextEditor(() => notice()),
    vscode.workspace.onDidCloseTextDocument((document) => isSource(document) && notice()),
    vscode.workspace.onDidSaveTextDocument((document) => isSource(document) && notice()),
    vscode.workspace.onDidChangeTextDocument((event) => isSource(event.document) && event.contentChanges.length > 0 && notice(true)),
    vscode.workspace.onDidRenameFiles((event) => {
      for (const follower of [answerSets, explanation, hierarchy, trial, changes, bases]) follower.followRenames(event);
      notice();
    }),
    vscode.workspace.onDidChangeConfiguration((event) => event.affectsConfiguration("dlpi.server.path") && running.restart()),
  );
  await started;
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
