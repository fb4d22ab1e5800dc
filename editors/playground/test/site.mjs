// The built site, served on this machine and opened in Chromium.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import path from "node:path";
import { after, afterEach, before } from "node:test";
import { chromium } from "playwright-core";
import { playground, root } from "../scripts/paths.mjs";

let server, browser;
export let address;
const contexts = [];
/** Errors of the page, and requests to other hosts. */
const faults = [];

before(async () => {
  server = spawn(process.execPath, [path.join(playground, "scripts/serve.mjs")], { env: { ...process.env, PORT: "0" } });
  address = /http:\S+/.exec(String(await once(server.stdout, "data")))[0];
  const executablePath = execFileSync(path.join(root, "scripts/install-tool"), ["chromium"], { encoding: "utf8" }).trim();
  browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"] });
});

afterEach(async () => {
  await Promise.all(contexts.splice(0).map((context) => context.close()));
  assert.deepEqual(faults.splice(0), []);
});

after(async () => {
  await browser?.close();
  server.kill();
});

/** In a browser profile of its own. */
export async function visit(rest = "", options = {}) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 720 }, ...options });
  contexts.push(context);
  context.setDefaultTimeout(Number(process.env.DLPI_TEST_TIMEOUT ?? 60_000));
  context.on("request", (request) => /^(blob|data):/.test(request.url()) || request.url().startsWith(address) || faults.push(request.url()));
  context.on("weberror", (error) => faults.push(String(error.error())));
  context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  const page = await context.newPage();
  await page.goto(new URL(rest, address).href);
  return page;
}

export async function settled(page) {
  await page.locator('#panes[aria-busy="false"]:not(.stale)').waitFor();
}

/** Presses Tab until the element has the focus. */
export async function reach(page, locator) {
  await locator.waitFor();
  for (let presses = 0; !(await locator.evaluate((element) => element === document.activeElement)); presses++) {
    assert.ok(presses < 80, `the keyboard does not reach ${locator}`);
    await page.keyboard.press("Tab");
  }
}

export async function screenshot(page, name) {
  if (process.env.DLPI_SCREENSHOTS) await page.screenshot({ path: path.join(process.env.DLPI_SCREENSHOTS, `${name}.png`), fullPage: true });
}
