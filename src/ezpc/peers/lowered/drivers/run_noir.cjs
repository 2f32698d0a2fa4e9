// Compiles and executes programs with the packages noir_wasm and noir_js.
"use strict";
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { serve, panic, flat } = require("./serve.cjs");

/**
 * @typedef {import("./serve.cjs").Question} Question
 * @typedef {import("./serve.cjs").Answer} Answer
 * @typedef {{name?: string, noir_version?: string}} Circuit
 */

/**
 * A panic leaves an instance of WebAssembly in no state to go on, so this can make a new one.
 * @param {string} name
 * @param {boolean} afresh
 */
function load(name, afresh = false) {
  for (const file of Object.keys(require.cache)) if (afresh && file.includes("@noir-lang")) delete require.cache[file];
  return require(`@noir-lang/${name}`);
}

/**
 * Several programs become the entry points of a contract. Each is still a circuit of its own, and the standard library,
 * which takes most of the time, is read once.
 * @param {string[]} programs
 * @returns {Promise<Circuit[]>}
 */
async function compile(programs) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "noir"));
  const isOne = programs.length === 1;
  const named = programs.map((program, at) => program.replace("fn main(", `fn main${at}(`));
  try {
    fs.mkdirSync(path.join(folder, "src"));
    fs.writeFileSync(path.join(folder, "Nargo.toml"), `[package]\nname = "main"\ntype = "${isOne ? "bin" : "contract"}"\n`);
    fs.writeFileSync(path.join(folder, "src/main.nr"), isOne ? programs[0] : `contract Batch {\n${named.join("\n")}\n}`);
    const noir = load("noir_wasm");
    const [build, quiet] = [isOne ? noir.compile_program : noir.compile_contract, () => {}];
    const built = await build(noir.createFileManager(folder), undefined, quiet, quiet);
    /** @type {Circuit[]} */
    const functions = built.contract?.functions ?? [];
    return isOne ? [built.program] : programs.flatMap((_, at) => functions.filter(({ name }) => name === `main${at}`));
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

/**
 * @param {unknown} error
 * @param {"rejected" | "trapped"} kind
 * @returns {Answer}
 */
function failure(error, kind) {
  const crashed = panic(error);
  if (crashed) load("noir_js", true);
  const message = (error instanceof Error ? error.message : String(error)).trim().split("\n")[0];
  return crashed ? { crashed } : kind === "rejected" ? { rejected: message } : { trapped: message };
}

/**
 * @param {Question[]} batch
 * @returns {Promise<Answer[]>}
 */
async function answers(batch) {
  /** @type {Circuit[]} */
  let circuits;
  try {
    circuits = await compile(batch.map(({ program }) => program));
  } catch (error) {
    const [answer, half] = [failure(error, "rejected"), batch.length >> 1];
    return half ? [...(await answers(batch.slice(0, half))), ...(await answers(batch.slice(half)))] : [answer];
  }
  /** @type {Answer[]} */
  const all = [];
  for (const [at, question] of batch.entries()) {
    try {
      const { Noir } = load("noir_js");
      all.push({ outputs: flat((await new Noir(circuits[at]).execute(question.arguments)).returnValue) });
    } catch (error) {
      all.push(failure(error, "trapped"));
    }
  }
  return all;
}

/** @returns {Promise<string>} */
async function version() {
  const name = `Noir ${(await compile(["fn main() {}"]))[0].noir_version}`;
  return compile(["fn main(a: u32) -> pub u32 { a << 1_u32 }"]).then(() => name, () => `${name}, in its older syntax`);
}

serve(version, answers);
