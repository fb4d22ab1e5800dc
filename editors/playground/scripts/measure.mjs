// Prints the figures of the playground for docs/performance.md. scripts/playground --build must have run.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { chromium } from "playwright-core";
import { playground, root, site } from "./paths.mjs";

const RUNS = 5;
const server = spawn(process.execPath, [path.join(playground, "scripts/serve.mjs")], { env: { ...process.env, PORT: "0" } });
const address = /http:\S+/.exec(String(await once(server.stdout, "data")))[0];
const executablePath = execFileSync(path.join(root, "scripts/install-tool"), ["chromium"], { encoding: "utf8" }).trim();

/** In a new browser, so that nothing is cached. */
async function firstResult(example) {
  const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"] });
  const page = await browser.newPage();
  await page.goto(`${address}#example=${example}`, { waitUntil: "commit" });
  const shown = await page.waitForFunction(() => globalThis.document.querySelector(".literal, .conclusion, .entry") && globalThis.performance.now());
  const seconds = (await shown.jsonValue()) / 1000;
  await browser.close();
  return seconds;
}

const loaded = fs.readdirSync(site).filter((name) => /\.(html|js|css|wasm|png)$/.test(name)).map((name) => fs.readFileSync(path.join(site, name)));
const megabytes = (size) => (loaded.reduce((sum, bytes) => sum + size(bytes), 0) / 1e6).toFixed(2);
console.log(`The page loads ${megabytes((bytes) => bytes.length)} MB, or ${megabytes((bytes) => gzipSync(bytes).length)} MB with gzip.\n`);
console.log("| example | first result (s) |\n|---|---:|");
for (const example of ["leave", "handbook", "courier", "clash"]) {
  const times = [];
  while (times.length < RUNS) times.push(await firstResult(example));
  console.log(`| \`${example}\` | ${times.sort((left, right) => left - right)[RUNS >> 1].toFixed(2)} |`);
}
server.kill();
