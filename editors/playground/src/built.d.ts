// What scripts/build.mjs supplies.

declare module "dlpi-module" {
  interface Exports {
    HEAPU8: Uint8Array;
    _dlpi_room(length: number): number;
    _dlpi_call(): number;
    _dlpi_length(): number;
  }
  export default function create(options: object): Promise<Exports>;
}

/** gallery.json, with the texts of its files. */
declare const GALLERY: { id: string; title: string; project: unknown }[];
