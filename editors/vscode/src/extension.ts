import * as vscode from "vscode";
import { ChangesView } from "./changes";
import type { Status, Target } from "./protocol";
import { Server } from "./server";
import { TestView } from "./tests";
import { reporting, Views } from "./views";

const TRANSLATION_SCHEME = "dlpi-translation";

let server: Server | undefined;

function atCursor(): Target {
  const editor = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors].find(
    (candidate) => candidate?.document.languageId === "dlpi" && candidate.document.uri.scheme !== TRANSLATION_SCHEME,
  );
  if (!editor) throw new Error("open a knowledge base first");
  const { line, character } = editor.selection.active;
  return { uri: editor.document.uri.toString(), position: { line, character } };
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

async function openSample(extension: vscode.Uri): Promise<void> {
  const bytes = await vscode.workspace.fs.readFile(vscode.Uri.joinPath(extension, "out", "sample.dlpi"));
  await vscode.window.showTextDocument(await vscode.workspace.openTextDocument({ language: "dlpi", content: new TextDecoder().decode(bytes) }));
}

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const running: Server = new Server(context, {
    "dlpi.explain": (target) => reporting(() => views.explain(target)),
    "dlpi.solve": (target) => reporting(() => views.showAnswerSets(target)),
  });
  const views = new Views(context.extensionUri, running);
  const translations = new Translations();
  const changes = new ChangesView(context.extensionUri, running);
  const tests = new TestView(running);
  server = running;

  const commands: Record<string, () => Thenable<unknown>> = {
    "dlpi.showAnswerSets": () => views.showAnswerSets(atCursor()),
    "dlpi.explainAtCursor": () => views.explain(atCursor()),
    "dlpi.showHierarchy": () => views.showHierarchy(atCursor()),
    "dlpi.showChanges": () => changes.show(),
    "dlpi.compareWithCommit": () => changes.show(atCursor()),
    "dlpi.openSample": () => openSample(context.extensionUri),
    "dlpi.showTranslation": async () => translations.show((await running.execute<{ text: string }>("dlpi.translate", atCursor())).text),
    "dlpi.clearResults": () => running.execute("dlpi.clear", {}),
    "dlpi.stopEvaluation": () => running.execute("dlpi.stop", {}),
    "dlpi.restartServer": () => running.restart(),
  };
  const isSource = (document: vscode.TextDocument): boolean => document.languageId === "dlpi" && document.uri.scheme !== TRANSLATION_SCHEME;
  context.subscriptions.push(
    ...Object.entries(commands).map(([name, action]) => vscode.commands.registerCommand(name, () => reporting(action))),
    statusItem(running),
    changes,
    tests,
    vscode.workspace.onDidSaveTextDocument((document) => isSource(document) && tests.notice()),
    vscode.workspace.registerTextDocumentContentProvider(TRANSLATION_SCHEME, translations),
    running.onStatus((status) => status.resultsChanged && views.notice("results")),
    vscode.workspace.onDidSaveTextDocument((document) => isSource(document) && views.notice("save")),
    vscode.workspace.onDidChangeTextDocument((event) => isSource(event.document) && event.contentChanges.length > 0 && views.notice("edit")),
    vscode.workspace.onDidChangeConfiguration((event) => event.affectsConfiguration("dlpi.server.path") && running.restart()),
  );
  await running.restart();
  tests.notice();
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
