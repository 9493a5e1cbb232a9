// Runs a built program under Node's WASI: node run.mjs PROGRAM [FILE1 [FILE2 ...]]
import { readFileSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import { setFlagsFromString } from "node:v8";
import { WASI } from "node:wasi";

// Node 20 and 22 can crash when they collect garbage during a fast call into WASI.
setFlagsFromString("--no-turbo-fast-api-calls");

// WASI has no working folder and no links to open streams, so those are settled here.
/** @type {Record<number, string>} */
const streams = { 1: "/dev/stdin", 3: "/dev/stdout", 4: "/dev/stderr" };

/**
 * @param {string} name
 * @param {number} index
 * @returns {string}
 */
function forWasi(name, index) {
  if (name.startsWith("-")) return name;
  if (name === streams[index + 1]) return "-";
  try {
    return realpathSync(name);
  } catch {
    return resolve(name);
  }
}

const [program, ...files] = process.argv.slice(2);
const args = [program, ...files.map(forWasi)];
const wasi = new WASI({ version: "preview1", args, preopens: { "/": "/" }, returnOnExit: true });
const module = new WebAssembly.Module(readFileSync(program));
const imports = /** @type {WebAssembly.Imports} */ (wasi.getImportObject());
process.exitCode = wasi.start(new WebAssembly.Instance(module, imports));
