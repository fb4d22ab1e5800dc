import path from "node:path";

export const playground = path.dirname(import.meta.dirname);
export const root = path.resolve(playground, "../..");
export const target = path.resolve(root, process.env.CARGO_TARGET_DIR ?? "target");
export const site = path.join(root, "dist/site");
/** Where scripts/playground has put the module. */
export const built = path.join(target, "browser/wasm32-unknown-emscripten/browser");
