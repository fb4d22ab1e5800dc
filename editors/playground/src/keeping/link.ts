// A project in the fragment of an address, which a browser sends to no server. scripts/manual.mjs writes the same form.
import { MOST_BYTES, type Project, projectOf } from "../project";

export const PREFIX = "#project=";
const TOO_LARGE = `it is larger than ${MOST_BYTES >> 20} MB`;

/** It stops reading as soon as there is too much. */
async function through(bytes: Uint8Array<ArrayBuffer>, stream: CompressionStream | DecompressionStream): Promise<Uint8Array> {
  const reader = new Blob([bytes]).stream().pipeThrough<Uint8Array<ArrayBuffer>>(stream).getReader();
  const parts: Uint8Array<ArrayBuffer>[] = [];
  for (let size = 0, read = await reader.read(); !read.done; read = await reader.read()) {
    parts.push(read.value);
    if ((size += read.value.length) > MOST_BYTES) {
      void reader.cancel();
      throw new RangeError(TOO_LARGE);
    }
  }
  return new Uint8Array(await new Blob(parts).arrayBuffer());
}

export async function fragmentOf(project: Project): Promise<string> {
  const bytes = new TextEncoder().encode(JSON.stringify(project));
  if (bytes.length > MOST_BYTES) throw new Error(TOO_LARGE);
  const packed = await through(bytes, new CompressionStream("deflate"));
  const base64 = btoa(Array.from(packed, (byte) => String.fromCharCode(byte)).join(""));
  return PREFIX + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

export async function projectIn(fragment: string): Promise<Project> {
  let data: unknown;
  try {
    const binary = atob(fragment.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/"));
    const bytes = await through(Uint8Array.from(binary, (byte) => byte.charCodeAt(0)), new DecompressionStream("deflate"));
    data = JSON.parse(new TextDecoder().decode(bytes));
  } catch (error) {
    throw new Error(error instanceof RangeError ? TOO_LARGE : "it is damaged or cut short");
  }
  return projectOf(data);
}
