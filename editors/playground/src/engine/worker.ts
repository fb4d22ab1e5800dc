// Its first message is the compiled module, and each other one a call.
import { instantiate } from "./module";

let ready: ReturnType<typeof instantiate> | undefined;

self.onmessage = async ({ data }: MessageEvent<object>) => {
  if (!ready) return void (ready = instantiate(data));
  try {
    self.postMessage((await ready)(data));
  } catch (error) {
    self.postMessage({ crash: String(error) });
  }
};
