// One call into the WebAssembly module. bindings/wasm is the other side.
import create from "dlpi-module";

export type Reply = { result: unknown } | { error: string };

export async function instantiate(compiled: WebAssembly.Module): Promise<(message: object) => Reply> {
  let fail: (error: unknown) => void = () => undefined;
  const failure = new Promise<never>((_, reject) => (fail = reject));
  const instantiateWasm = (imports: WebAssembly.Imports, receive: (instance: WebAssembly.Instance) => void): void =>
    void WebAssembly.instantiate(compiled, imports).then(receive, fail);
  const module = await Promise.race([create({ instantiateWasm }), failure]);
  return (message) => {
    // Half of a surrogate pair is no text to the module.
    const bytes = new TextEncoder().encode(JSON.stringify(message, (_, value: unknown) => (typeof value === "string" ? value.toWellFormed() : value)));
    const room = module._dlpi_room(bytes.length);
    module.HEAPU8.set(bytes, room);
    const start = module._dlpi_call();
    return JSON.parse(new TextDecoder().decode(module.HEAPU8.subarray(start, start + module._dlpi_length()))) as Reply;
  };
}
