// Builds dist/dlpi-VERSION-PLATFORM.vsix for this machine or for that of scripts/for-target, with the dlpi binary inside.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";
import { appendNotices } from "../../notices.mjs";

const extension = path.dirname(import.meta.dirname);
const root = path.resolve(extension, "../..");
const out = path.join(extension, "out");
process.chdir(extension);
fs.rmSync(out, { recursive: true, force: true });

const common = { bundle: true, minify: true, metafile: true, outdir: out, target: "es2022" };
const bundles = await Promise.all([
  build({ ...common, entryPoints: ["src/extension.ts"], platform: "node", external: ["vscode"] }),
  build({ ...common, entryPoints: ["src/webview/view.ts"] }),
]);
execFileSync("python3", [path.join(root, "scripts/stage-binary"), out], { stdio: "inherit" });
fs.copyFileSync(path.join(root, "examples/access.dlpi"), path.join(out, "sample.dlpi"));
fs.cpSync(path.join(root, "docs/images"), out, { recursive: true });

// The extension's page loads no file from the package, so the picture goes inside its text.
const inline = (_, name) => `](data:image/png;base64,${fs.readFileSync(path.join(extension, name), "base64")})`;
fs.writeFileSync(path.join(out, "README.md"), fs.readFileSync("README.md", "utf8").replace(/\]\((.*\.png)\)/g, inline));

appendNotices(path.join(out, "THIRD-PARTY-NOTICES.txt"), bundles);

const target = process.env.CARGO_BUILD_TARGET === "x86_64-pc-windows-gnu" ? "win32-x64" : `${process.platform}-${process.arch}`;
const packagePath = path.join(root, "dist", `dlpi-${JSON.parse(fs.readFileSync("package.json", "utf8")).version}-${target}.vsix`);
fs.mkdirSync(path.dirname(packagePath), { recursive: true });
await createVSIX({ cwd: extension, packagePath, target, dependencies: false, allowMissingRepository: true, readmePath: "out/README.md", rewriteRelativeLinks: false, skipLicense: true });
