"""The least of a language client, for timing the server over stdio."""

import json
import subprocess
from pathlib import Path
from typing import Any, Callable

Json = Any


class Client:
    def __init__(self, binary: Path | list[str], folder: Path | None) -> None:
        command = binary if isinstance(binary, list) else [str(binary)]
        self.server = subprocess.Popen([*command, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self.server.stdin and self.server.stdout
        self.input, self.output = self.server.stdin, self.server.stdout
        self.last_id = 0
        self.refreshes = 0
        self.versions: dict[str, int] = {}
        capabilities = {"textDocument": {"inlayHint": {}}, "workspace": {"inlayHint": {"refreshSupport": True}}}
        self.request("initialize", {"capabilities": capabilities, "rootUri": folder and folder.as_uri()})
        self.notify("initialized", {})

    def send(self, message: Json) -> None:
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.input.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.input.flush()

    def notify(self, method: str, params: Json) -> None:
        self.send({"method": method, "params": params})

    def wait_for(self, accept: Callable[[Json], bool]) -> Json:
        while True:
            length = int(self.output.readline().split(b":")[1])
            self.output.readline()
            message = json.loads(self.output.read(length))
            if "method" in message and "id" in message:
                self.refreshes += 1
                self.send({"id": message["id"], "result": None})
            if accept(message):
                return message

    def request(self, method: str, params: Json) -> Json:
        self.last_id += 1
        self.send({"id": self.last_id, "method": method, "params": params})
        return self.wait_for(lambda message: "method" not in message and message["id"] == self.last_id)["result"]

    def diagnostics(self, uri: str) -> Json:
        def is_current(message: Json) -> bool:
            params = message.get("params") or {}
            return (params.get("uri"), params.get("version")) == (uri, self.versions[uri])

        return self.wait_for(is_current)["params"]["diagnostics"]

    def open(self, uri: str, text: str) -> Json:
        self.versions[uri] = 1
        self.notify("textDocument/didOpen", {"textDocument": {"uri": uri, "languageId": "dlpi", "version": 1, "text": text}})
        return self.diagnostics(uri)

    def replace(self, uri: str, line: int, start: int, end: int, text: str, lines: int = 0) -> Json:
        self.versions[uri] += 1
        edit = {"range": {"start": {"line": line, "character": start}, "end": {"line": line + lines, "character": end}}, "text": text}
        self.notify("textDocument/didChange", {"textDocument": {"uri": uri, "version": self.versions[uri]}, "contentChanges": [edit]})
        return self.diagnostics(uri)

    def hints(self, uri: str, first: int, last: int) -> Json:
        lines = {"start": {"line": first, "character": 0}, "end": {"line": last, "character": 0}}
        return self.request("textDocument/inlayHint", {"textDocument": {"uri": uri}, "range": lines})

    def save_and_await_hints(self, uri: str, first: int, last: int, objects: int) -> None:
        """Asks for hints whenever the server says to, as an editor does, until each object in view has its own."""
        seen = self.refreshes
        self.notify("textDocument/didSave", {"textDocument": {"uri": uri}})
        while True:
            if seen == self.refreshes:
                self.wait_for(lambda _: seen != self.refreshes)
            seen = self.refreshes
            if sum("answer set" in hint["label"] and "out of date" not in hint["label"] for hint in self.hints(uri, first, last)) >= objects:
                return

    def peak_megabytes(self) -> float:
        return int(Path(f"/proc/{self.server.pid}/status").read_text().split("VmHWM:")[1].split()[0]) / 1024

    def close(self) -> None:
        self.server.kill()
        self.server.wait()
