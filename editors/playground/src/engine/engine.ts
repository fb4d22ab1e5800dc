import type { File } from "../project";
import type { Reply } from "./module";

const SETTINGS = { evaluation: { trigger: "off", timeLimit: 5, memoryLimit: 400 } };
/** The limit does not reach all that the grounder does, and each object has its own. After this the worker is ended. */
const MOST_SECONDS = 8;
/** A call that is no longer wanted may go on for so many milliseconds, since a new worker has to start afresh. */
const GRACE = 300;

/** The worker was ended during the call. */
export class Stopped extends Error {}

/** dlpi in a worker. Calls run one after the other, on the files as they are when their turn comes. */
export class Engine {
  files: File[] = [];
  private worker: Worker | undefined;
  private sent: File[] | undefined;
  private uris = new Map<string, string>();
  private queue: Promise<unknown> = Promise.resolve();
  private waiting = 0;
  private abort: ((reason: string) => void) | undefined;

  constructor(private readonly module: Promise<WebAssembly.Module>) {}

  get isIdle(): boolean {
    return this.waiting === 0;
  }

  nameOf(uri: string): string | undefined {
    return [...this.uris].find(([, other]) => other === uri)?.[0];
  }

  /** `before` is called when its turn comes, and may throw to call it off. */
  command<Result>(name: string, file: string, more: object = {}, before?: () => void): Promise<Result> {
    return this.call(() => {
      before?.();
      return { method: "command", name, arguments: { uri: this.uris.get(file), ...more } };
    });
  }

  feature<Result>(feature: string, file: string, position?: object): Promise<Result | null> {
    return this.call(() => ({ method: "feature", feature, uri: this.uris.get(file), position }));
  }

  call<Result>(message: () => object): Promise<Result> {
    this.waiting++;
    const result = this.queue.then(async () => {
      try {
        await this.catchUp();
        return await this.post<Result>(message());
      } finally {
        this.waiting--;
      }
    });
    this.queue = result.catch(() => undefined);
    return result;
  }

  /** Ends the call that is running. */
  stop(reason: string): void {
    this.abort?.(reason);
  }

  /** The same, unless it ends soon by itself. */
  hurry(): void {
    const abort = this.abort;
    setTimeout(() => abort === this.abort && this.stop("Other work came first."), GRACE);
  }

  private async catchUp(): Promise<void> {
    if (!this.worker) {
      const module = await this.module;
      this.worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
      this.worker.postMessage(module);
      await this.post({ method: "configure", settings: SETTINGS });
    }
    const files = this.files;
    if (files === this.sent) return;
    const uris = await this.post<string[]>({ method: "files", files });
    [this.sent, this.uris] = [files, new Map(files.map(([name], at) => [name, uris[at] ?? ""]))];
  }

  private post<Result>(message: object): Promise<Result> {
    return new Promise((resolve, reject) => {
      const worker = this.worker;
      if (!worker) return reject(new Stopped("Stopped."));
      const timer = setTimeout(() => this.stop(`Stopped at the time limit, after ${MOST_SECONDS} seconds.`), MOST_SECONDS * 1000);
      const end = (): void => {
        clearTimeout(timer);
        this.abort = undefined;
      };
      this.abort = (reason) => {
        end();
        worker.terminate();
        [this.worker, this.sent] = [undefined, undefined];
        reject(new Stopped(reason));
      };
      worker.onerror = () => this.stop("The solver could not be started. Reload the page to try again.");
      worker.onmessage = ({ data }: MessageEvent<Reply | { crash: string }>) => {
        if (worker !== this.worker) return;
        if ("crash" in data) return this.stop(`Stopped, since the program needs more memory or stack than the browser gives (${data.crash}).`);
        end();
        if ("error" in data) reject(new Error(data.error));
        else resolve(data.result as Result);
      };
      worker.postMessage(message);
    });
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
