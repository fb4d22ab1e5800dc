import * as vscode from "vscode";
import { afterRenames, asText } from "./interaction";
import type { Bases, Target } from "../../views/src/protocol";
import type { Server } from "./server";

/** In the workspace's state: for each file, the id of the knowledge base that the user has chosen. */
const CHOICES = "dlpi.choices";

/** Enter takes those that are ticked, or else the one under the cursor. */
function pickSome<Item extends vscode.QuickPickItem>(items: Item[], title: string): Promise<readonly Item[]> {
  const picker = Object.assign(vscode.window.createQuickPick<Item>(), { title, items, canSelectMany: true, placeholder: "Choose a file, or tick several" });
  return new Promise((resolve) => {
    picker.onDidAccept(() => {
      const meant = picker.activeItems.length > 0 ? picker.activeItems : items.filter(({ label }) => label.includes(picker.value)).slice(0, 1);
      resolve(picker.selectedItems.length > 0 ? picker.selectedItems : meant);
      picker.dispose();
    });
    picker.onDidHide(() => {
      resolve([]);
      picker.dispose();
    });
    picker.show();
  });
}

/** Shows in which knowledge base a file is seen, and lets the user choose another or put one together. */
export class BaseChooser implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem("dlpi.base", vscode.StatusBarAlignment.Right, 100);

  constructor(
    private readonly state: vscode.Memento,
    private readonly server: Server,
    private readonly showAnswerSets: (target: Target) => Promise<void>,
  ) {
    this.item.name = "dlpi knowledge base";
    this.item.tooltip = "The knowledge base in which this file is seen. Click to switch.";
    this.item.command = "dlpi.switchBase";
    server.onStart(() => {
      // One that is no longer possible is no choice.
      for (const [uri, base] of this.choices()) server.execute("dlpi.seeIn", { uri, base }).catch(() => undefined);
    });
  }

  private choices(): [string, string][] {
    return this.state.get<[string, string][]>(CHOICES, []);
  }

  private async keep(uri: string, { seenIn }: Bases): Promise<void> {
    await this.state.update(CHOICES, [...this.choices().filter(([other]) => other !== uri), [uri, seenIn.id]]);
    await this.refresh();
  }

  followRenames(event: vscode.FileRenameEvent): void {
    const before = this.choices();
    const moved = before.map((choice) => choice.map((id) => afterRenames(id, event)));
    void this.state.update(CHOICES, moved);
    for (const [uri, base] of moved.filter((choice, at) => choice.join() !== before[at]?.join())) {
      this.server.execute("dlpi.seeIn", { uri, base }).catch(() => undefined);
    }
  }

  async refresh(): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    const uri = editor?.document.languageId === "dlpi" ? editor.document.uri.toString() : undefined;
    const reply = uri && (await this.server.execute<Bases>("dlpi.bases", { uri }).catch(() => undefined));
    if (editor !== vscode.window.activeTextEditor) return;
    if (!reply || reply.bases.length < 2) return this.item.hide();
    this.item.text = `$(layers) Seen in ${asText(reply.seenIn.label)}`;
    this.item.show();
  }

  async switch({ uri }: Target): Promise<void> {
    const { bases, seenIn } = await this.server.execute<Bases>("dlpi.bases", { uri });
    const items = bases.map(({ id, label }) => ({ id, label: asText(label), description: id === seenIn.id ? "now" : "" }));
    const chosen = await vscode.window.showQuickPick([...items, { id: undefined, label: "$(add) Solve with…" }], { title: "See this file in" });
    if (chosen?.id) await this.keep(uri, await this.server.execute<Bases>("dlpi.seeIn", { uri, base: chosen.id }));
    else if (chosen) await this.solveWith({ uri });
  }

  async solveWith({ uri }: Target): Promise<void> {
    const { companions = [] } = await this.server.execute<Bases>("dlpi.bases", { uri, companions: true });
    if (companions.length === 0) throw new Error("no other .dlpi, .dlv or .lp file lies beside this one");
    const files = await pickSome(companions.map((file) => ({ ...file, label: asText(file.label) })), "Solve with");
    const extents = [
      { label: "Just for now", remember: false },
      { label: "Remember in dlpi.toml", description: "also for the command line", remember: true },
    ];
    const extent = files.length > 0 && (await vscode.window.showQuickPick(extents, { title: `Solve with ${files.map(({ label }) => label).join(", ")}` }));
    if (!extent) return;
    await this.keep(uri, await this.server.execute<Bases>("dlpi.combine", { uri, files: files.map((file) => file.uri), remember: extent.remember }));
    await this.showAnswerSets({ uri });
  }

  dispose(): void {
    this.item.dispose();
  }
}
