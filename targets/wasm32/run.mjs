// Runs a built program under Node's WASI: node run.mjs PROGRAM [FILE1 [FILE2 ...]]
//
// WASI has no working folder, no names for open streams, and no owners or modes. This script
// supplies them, so that the program treats files as a native one does.
import { Buffer } from "node:buffer";
import * as fs from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { setFlagsFromString } from "node:v8";
import { WASI } from "node:wasi";

// Node 20 and 22 can crash when they collect garbage during a fast call into WASI.
setFlagsFromString("--no-turbo-fast-api-calls");

/** The program knows our descriptor n as its file SHARED + n. */
const SHARED = 1 << 20;
const MOST_LINKS = 40;
const CHARACTER_DEVICE = 2;
const STANDARD_STREAMS = ["/dev/stdin", "/dev/stdout", "/dev/stderr"];

/** @type {Record<string, number>} */
const ERRORS = { EAGAIN: 6, EFBIG: 22, EINTR: 27, EISDIR: 31, ENOSPC: 51, EPIPE: 64 };
const OTHER_ERROR = 29;

/**
 * @param {string} message
 * @returns {never}
 */
function fail(message) {
  fs.writeSync(2, `error: ${message}\n`);
  process.exit(1);
}

/**
 * Gives the result of `work`, or undefined if it fails.
 * @template T
 * @param {() => T} work
 * @returns {T | undefined}
 */
function attempt(work) {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/**
 * The descriptor that a name such as /dev/stdout or /dev/fd/3 stands for, or -1.
 * @param {string} path
 * @returns {number}
 */
function descriptorNamed(path) {
  const number = /^\/(?:dev|proc\/self)\/fd\/(\d{1,6})$/.exec(path)?.[1];
  return number ? Number(number) : STANDARD_STREAMS.indexOf(path);
}

/**
 * The whole path at which the symbolic links from `name` end, whether or not a file is there.
 * @param {string} name
 * @returns {string}
 */
function forWasi(name) {
  if (name.startsWith("-")) return name;
  // Node has already put this character in place of whatever was not UTF-8.
  if (name.includes("\ufffd")) fail(`cannot open ${name}: WASI takes only names that are UTF-8`);
  let path = name;
  for (let links = 0; links < MOST_LINKS && descriptorNamed(path) < 0; links++) {
    const folder = attempt(() => fs.realpathSync.native(dirname(path))) ?? resolve(dirname(path));
    path = join(folder, basename(path));
    const target = attempt(() => fs.readlinkSync(path));
    if (target === undefined) break;
    path = target.startsWith("/") ? target : `${folder}/${target}`;
  }
  return path;
}

// A draft is private until it gets its mode.
const umask = process.umask(0o077);

/**
 * The setuid and setgid bits are kept only together with the owner and the group they grant.
 * @param {string} draft
 * @param {string} path
 */
function inherit(draft, path) {
  const old = attempt(() => fs.statSync(path));
  if (!old) return fs.chmodSync(draft, 0o666 & ~umask);
  attempt(() => fs.chownSync(draft, -1, old.gid));
  attempt(() => fs.chownSync(draft, old.uid, -1));
  const { uid, gid } = fs.statSync(draft);
  const lost = uid !== old.uid ? 0o6000 : gid !== old.gid ? 0o2000 : 0;
  fs.chmodSync(draft, old.mode & 0o7777 & ~lost);
}

/** @typedef {Record<string, (...numbers: number[]) => number>} Calls */

/**
 * Adds open streams, owners and modes to the calls of WASI.
 * @param {Calls} wasi
 * @param {() => Buffer} memory
 * @returns {Calls}
 */
function extended(wasi, memory) {
  /** @type {(at: number, length: number) => string} */
  const pathAt = (at, length) => `/${memory().toString("utf8", at, at + length)}`;

  /** @type {(at: number, length: number) => number} */
  const openDescriptorAt = (at, length) => {
    const descriptor = descriptorNamed(pathAt(at, length));
    return descriptor >= 0 && attempt(() => fs.fstatSync(descriptor)) ? descriptor : -1;
  };

  /**
   * Moves the first piece only, as a call of WASI may.
   * @param {Calls[string]} usual
   * @param {(file: number, bytes: Buffer, at: number, length: number, position: null) => number} move
   * @returns {Calls[string]}
   */
  const transfer = (usual, move) => (file, pieces, count, result) => {
    if (file < SHARED) return usual(file, pieces, count, result);
    const bytes = memory();
    const [at, length] = [bytes.readUInt32LE(pieces), bytes.readUInt32LE(pieces + 4)];
    try {
      bytes.writeUInt32LE(move(file - SHARED, bytes, at, length, null), result);
      return 0;
    } catch (error) {
      return ERRORS[/** @type {{code: string}} */ (error).code] ?? OTHER_ERROR;
    }
  };

  return {
    ...wasi,
    fd_read: transfer(wasi.fd_read, fs.readSync),
    fd_write: transfer(wasi.fd_write, fs.writeSync),
    fd_close: (file) => (file < SHARED ? wasi.fd_close(file) : 0),
    path_filestat_get(folder, flags, name, length, result) {
      if (openDescriptorAt(name, length) < 0) return wasi.path_filestat_get(folder, flags, name, length, result);
      memory().fill(0, result, result + 64)[result + 16] = CHARACTER_DEVICE;
      return 0;
    },
    path_open(folder, flags, name, length, ...rest) {
      const descriptor = openDescriptorAt(name, length);
      if (descriptor < 0) return wasi.path_open(folder, flags, name, length, ...rest);
      memory().writeUInt32LE(SHARED + descriptor, rest[rest.length - 1]);
      return 0;
    },
    path_rename(folder, draft, draftLength, toFolder, name, length) {
      attempt(() => inherit(pathAt(draft, draftLength), pathAt(name, length)));
      return wasi.path_rename(folder, draft, draftLength, toFolder, name, length);
    },
  };
}

/**
 * @param {string} program
 * @returns {WebAssembly.Module}
 */
function load(program) {
  let code;
  try {
    code = fs.readFileSync(program);
  } catch (error) {
    fail(`cannot read ${program}: ${/** @type {Error} */ (error).message.replace(/^\w+: |,.*/g, "")}`);
  }
  if (code.toString("latin1", 0, 4) !== "\0asm") fail(`${program} is not a WebAssembly program`);
  return new WebAssembly.Module(code);
}

const [program, ...files] = process.argv.slice(2);
try {
  const args = [program, ...files.map(forWasi)];
  const wasi = new WASI({ version: "preview1", args, preopens: { "/": "/" }, returnOnExit: true });
  /** @type {() => Buffer} */
  const memory = () => Buffer.from(/** @type {WebAssembly.Memory} */ (instance.exports.memory).buffer);
  const imports = { wasi_snapshot_preview1: extended(wasi.wasiImport, memory) };
  const instance = new WebAssembly.Instance(load(program), imports);
  process.exitCode = wasi.start(instance);
} catch (error) {
  fail(`cannot run ${program}: ${/** @type {Error} */ (error).message}`);
}
