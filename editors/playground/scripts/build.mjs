// Puts the playground and the manual into dist/site. scripts/playground builds the module first.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { build } from "esbuild";
import { appendNotices } from "../../notices.mjs";
import { buildManual } from "./manual.mjs";
import { built, playground, root, site } from "./paths.mjs";

process.chdir(playground);
fs.rmSync(site, { recursive: true, force: true });

const gallery = JSON.parse(fs.readFileSync("gallery.json", "utf8")).map(({ id, title, files, ...rest }) => {
  const texts = files.map((file) => [path.basename(file), fs.readFileSync(path.join(root, "examples", file), "utf8")]);
  return { id, title, project: { files: texts, ...rest } };
});
const bundle = await build({
  entryPoints: { main: "src/main.ts", worker: "src/engine/worker.ts" },
  alias: { "dlpi-module": path.join(built, "dlpi-wasm.js") },
  define: { GALLERY: JSON.stringify(gallery) },
  bundle: true,
  minify: true,
  metafile: true,
  format: "esm",
  target: "es2022",
  outdir: site,
});
fs.copyFileSync("src/index.html", path.join(site, "index.html"));
fs.copyFileSync("../vscode/media/icon.png", path.join(site, "icon.png"));
fs.copyFileSync(path.join(built, "dlpi.wasm"), path.join(site, "dlpi.wasm"));
fs.copyFileSync(path.join(root, "LICENSE"), path.join(site, "LICENSE"));
execFileSync("python3", [path.join(root, "scripts/stage-binary"), "--notices-of", "dlpi-wasm", site], { stdio: "inherit" });
appendNotices(path.join(site, "THIRD-PARTY-NOTICES.txt"), [bundle]);
buildManual(path.join(site, "manual"));
