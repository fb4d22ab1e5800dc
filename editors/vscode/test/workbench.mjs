// The packaged extension in a real VS Code (code-server), driven through Chromium.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { chromium } from "playwright-core";

export const root = path.resolve(import.meta.dirname, "../../..");
const tool = (name) => execFileSync(path.join(root, "scripts/install-tool"), [name], { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }).trim();

const TIMEOUT = Number(process.env.DLPI_TEST_TIMEOUT ?? 60_000);
const SETTINGS = {
  "workbench.startupEditor": "none",
  "workbench.colorTheme": "Default Light Modern",
  "editor.hover.above": false,
  "workbench.activityBar.location": "hidden",
  "window.commandCenter": false,
  "editor.minimap.enabled": false,
  "files.autoSave": "off",
  "git.enabled": false,
  "chat.commandCenter.enabled": false,
  "security.workspace.trust.startupPrompt": "never",
};

export class Workbench {
  static async start(files, { trusted, workspace, committed, height = 640 }) {
    const workbench = new Workbench();
    const scratch = (workbench.scratch = fs.mkdtempSync(path.join(os.tmpdir(), "dlpi-")));
    const folder = path.join(scratch, "project");
    for (const [name, text] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
      fs.writeFileSync(path.join(folder, name), text);
    }
    workbench.folder = folder;
    if (committed) workbench.commit();
    fs.mkdirSync(path.join(scratch, "data/User"), { recursive: true });
    fs.writeFileSync(path.join(scratch, "data/User/settings.json"), JSON.stringify(SETTINGS));

    const { version } = JSON.parse(fs.readFileSync(path.join(root, "editors/vscode/package.json"), "utf8"));
    const vsix = path.join(root, `dist/dlpi-${version}-${process.platform}-${process.arch}.vsix`);
    const common = [tool("code-server"), "--user-data-dir", `${scratch}/data`, "--extensions-dir", `${scratch}/extensions`, "--config", `${scratch}/config.yaml`];
    const env = { ...process.env, EXTENSIONS_GALLERY: "{}", XDG_DATA_HOME: scratch };
    execFileSync(process.execPath, [...common, "--install-extension", vsix], { env });
    const flags = ["--auth", "none", "--bind-addr", "127.0.0.1:0", "--disable-telemetry", "--disable-update-check"];
    workbench.server = spawn(process.execPath, [...common, ...flags, ...(trusted ? ["--disable-workspace-trust"] : [])], { env, detached: true });
    const address = await new Promise((resolve, reject) => {
      let log = "";
      workbench.server.stdout.on("data", (chunk) => /http:\/\/127\.0\.0\.1:\d+/.exec((log += chunk))?.forEach(resolve));
      workbench.server.on("exit", () => reject(new Error(`code-server exited:\n${log}`)));
    });

    const args = ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];
    workbench.browser = await chromium.launch({ executablePath: tool("chromium"), args });
    const context = await workbench.browser.newContext({ viewport: { width: 1400, height }, permissions: ["clipboard-read", "clipboard-write"] });
    await context.route((url) => url.hostname !== "127.0.0.1", (route) => route.abort());
    workbench.page = await context.newPage();
    workbench.page.setDefaultTimeout(TIMEOUT);
    await workbench.page.goto(workspace ? `${address}/?workspace=${folder}/${workspace}` : `${address}/?folder=${folder}`);
    await workbench.page.locator(".explorer-folders-view .monaco-list-row").first().waitFor({ timeout: 120_000 });
    return workbench;
  }

  commit() {
    for (const line of ["init", "add -A", "-c user.name=test -c user.email=test@example.invalid commit -m test"]) {
      execFileSync("git", line.split(" "), { cwd: this.folder, stdio: "ignore" });
    }
  }

  async stop() {
    await this.browser?.close();
    process.kill(-this.server.pid, "SIGKILL");
    await once(this.server, "exit");
    fs.rmSync(this.scratch, { recursive: true, force: true, maxRetries: 5 });
  }

  /** Repeats an action until something shows, since the editor drops input that comes too early. */
  async until(locator, action) {
    for (let attempt = 1; ; attempt++) {
      await action();
      try {
        return await locator.first().waitFor({ timeout: 3_000 });
      } catch (error) {
        if (attempt >= TIMEOUT / 3_000) throw error;
        await this.page.keyboard.press("Escape");
      }
    }
  }

  async pick(query, label, retries = 3) {
    const row = this.page.locator(".quick-input-list .monaco-list-row", { hasText: label });
    await this.until(row, async () => {
      await this.page.keyboard.press("F1");
      const isThere = await this.page.locator(".quick-input-box input:focus").waitFor({ timeout: 3_000 }).then(() => true, () => false);
      await (isThere ? this.retype(query) : this.page.locator(".statusbar").click());
    });
    // A view that takes the focus closes the list.
    await row.first().click({ timeout: 5_000 }).catch((error) => (retries > 0 ? this.pick(query, label, retries - 1) : Promise.reject(error)));
  }

  /** Replaces the text of the box that has the focus, key by key. In a view, Control+A takes effect late. */
  async retype(text) {
    await this.page.keyboard.press("End");
    await this.page.keyboard.press("Shift+Home");
    await this.page.keyboard.press("Backspace");
    await this.page.keyboard.type(text);
  }

  async typeInto(box, text) {
    await box.click();
    await this.retype(text);
  }

  /** Presses a key until an element has the focus. */
  async reach(target, key = "Tab") {
    for (let presses = 0; presses < 60; presses++) {
      if (await target.evaluate((it) => it.ownerDocument.hasFocus() && it.ownerDocument.activeElement === it)) return;
      await this.page.keyboard.press(key);
    }
    throw new Error(`${key} does not lead to ${target}`);
  }

  /** Chooses from a list that a command has opened, by keys alone. */
  async choose(label) {
    await this.page.locator(".quick-input-list .monaco-list-row", { hasText: label }).first().waitFor();
    await this.page.keyboard.type(label);
    await this.page.keyboard.press("ArrowDown");
    await this.page.locator(".quick-input-list .monaco-list-row.focused", { hasText: label }).waitFor();
    await this.page.keyboard.press("Enter");
  }

  async copied(pattern) {
    let text;
    for (let attempt = 0; attempt < 100 && !pattern.test(text); attempt++) {
      await this.page.waitForTimeout(100);
      text = await this.page.evaluate(() => navigator.clipboard.readText());
    }
    assert.match(text, pattern);
  }

  status(text) {
    return this.page.locator(".statusbar-item", { hasText: text }).first();
  }

  command(title) {
    return this.pick(`>${title}`, title);
  }

  /** With one click, so in a preview tab that the next file takes over. Through the explorer, since the search for files needs a ripgrep that is not installed. */
  async open(name) {
    const entry = this.page.locator(".explorer-folders-view .monaco-list-row", { hasText: name });
    await this.command("View: Focus First Editor Group");
    if (!(await entry.isVisible())) await this.command("View: Show Explorer");
    await entry.click();
    await this.page.locator(`.monaco-editor[data-uri$="${name}"]`).waitFor();
    await this.command("View: Toggle Primary Side Bar Visibility");
    await this.page.locator(`.monaco-editor[data-uri$="${name}"] .view-line`).first().waitFor();
  }

  goTo(line, column) {
    return this.pick(`:${line}:${column}`, `Go to line ${line}`);
  }

  async act(title) {
    const row = this.page.locator(".action-widget .monaco-list-row", { hasText: title });
    await this.until(row, () => this.page.keyboard.press("Control+."));
    while (!(await row.first().getAttribute("class")).includes("focused")) await this.page.keyboard.press("ArrowDown");
    await this.page.keyboard.press("Enter");
  }

  /** A line of an editor, hints included. Its spaces are drawn as no-break spaces. */
  line(text) {
    return this.page.locator(".view-line", { hasText: new RegExp(text.replace(/[^\w ]/g, "\\$&").replaceAll(" ", "\\s+")) }).first();
  }

  /** In a browser, views that come back together vie for one service worker, and the editor may then never make a frame for one. */
  async reload(views, retries = 3) {
    await Promise.all([this.page.waitForEvent("load"), this.command("Developer: Reload Window")]);
    for (let attempt = 0; attempt < 300; attempt++) {
      if (this.contents().length >= views) return;
      await this.page.waitForTimeout(100);
    }
    if (retries > 0) await this.reload(views, retries - 1);
  }

  contents() {
    return this.page.frames().filter((frame) => frame.name() === "pending-frame");
  }

  /** The content of the view that has an element matching `selector`. */
  async view(selector) {
    for (let attempt = 0; attempt < TIMEOUT / 100; attempt++) {
      for (const frame of this.contents()) {
        if (await frame.locator(selector).count().catch(() => 0)) return frame;
      }
      await this.page.waitForTimeout(100);
    }
    const shown = await Promise.all(this.contents().map((frame) => frame.locator("body").innerText()));
    throw new Error(`no view shows ${selector}; the tabs are ${await this.page.locator(".tab").allInnerTexts()}, and the views show ${JSON.stringify(shown)}`);
  }

  /** Saves the window in both themes, if DLPI_SCREENSHOTS names a folder. */
  async screenshot(name, prepare = async () => {}) {
    for (const theme of process.env.DLPI_SCREENSHOTS ? ["dark", "light"] : []) {
      await this.command("Preferences: Toggle between Light/Dark Themes");
      await this.page.waitForTimeout(1_500);
      await prepare();
      await this.page.mouse.move(1_000, 10);
      await this.page.screenshot({ path: path.join(process.env.DLPI_SCREENSHOTS, `${name}-${theme}.png`), animations: "disabled" });
    }
  }
}
