// Serves dist/site to this machine. Any server of static files will do as well.
import fs from "node:fs";
import http from "node:http";
import path from "node:path";
import { site } from "./paths.mjs";

const TYPES = { ".html": "text/html; charset=utf-8", ".js": "text/javascript", ".css": "text/css", ".wasm": "application/wasm", ".png": "image/png", ".svg": "image/svg+xml" };

const server = http.createServer((request, response) => {
  // No name in the site needs decoding, and the address has no `..` left once it is parsed.
  const name = new URL(`http://localhost${request.url.replace(/^\/*/, "/")}`).pathname.replace(/\/$/, "/index.html");
  fs.readFile(path.join(site, name), (error, bytes) => {
    response.writeHead(error ? 404 : 200, { "content-type": (!error && TYPES[path.extname(name)]) || "text/plain; charset=utf-8" });
    response.end(error ? "There is no such page." : bytes);
  });
});
server.on("error", (error) => {
  console.error(`The site cannot be served: ${error.message}. PORT chooses another port.`);
  process.exit(1);
});
server.listen(Number(process.env.PORT ?? 8000), "127.0.0.1", () => console.log(`The playground is at http://127.0.0.1:${server.address().port}/`));
