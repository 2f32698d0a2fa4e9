// Puts programs to a compiler: the one that the arguments name, or batches from standard input.
"use strict";
const fs = require("node:fs");
const readline = require("node:readline");

/**
 * @typedef {string | boolean | (string | boolean)[]} Argument
 * @typedef {{program: string, mode: string, arguments: Record<string, Argument>}} Question
 * @typedef {{outputs: (string | boolean)[]} | {rejected: string} | {trapped: string} | {crashed: string}} Answer
 */

/** @type {string[]} */
const logged = [];

/** @param {string} line */
function say(line) {
  process.stdout.write(`${line}\n`);
}

/**
 * What a compiler in WebAssembly said as it panicked, if it did.
 * @param {unknown} error
 * @returns {string | undefined}
 */
function panic(error) {
  const message = logged.splice(0).find((line) => line.includes("panicked"));
  const isFatal = error instanceof WebAssembly.RuntimeError || error instanceof RangeError;
  return message?.split("\n\nStack:")[0].replaceAll("\n", " ") ?? (isFatal ? String(error) : undefined);
}

/**
 * @param {() => Promise<string>} version
 * @param {(batch: Question[]) => Promise<Answer[]>} answers
 */
async function serve(version, answers) {
  console.log = console.info = console.warn = () => {};
  console.error = (line) => logged.push(String(line));
  const [file, mode, values] = process.argv.slice(2);
  if (file === "--version") return say(await version());
  if (file) {
    const question = { program: fs.readFileSync(file, "utf8"), mode, arguments: JSON.parse(values) };
    return say(JSON.stringify((await answers([question]))[0]));
  }
  /** @type {Question[]} */
  const batch = [];
  for await (const line of readline.createInterface({ input: process.stdin })) {
    if (line) batch.push(JSON.parse(line));
    else (await answers(batch.splice(0))).forEach((answer) => say(JSON.stringify(answer)));
  }
}

/**
 * Nested results as a list of booleans and decimal numbers.
 * @param {unknown} result
 * @returns {(string | boolean)[]}
 */
function flat(result) {
  if (Array.isArray(result)) return result.flatMap(flat);
  if (typeof result === "boolean") return [result];
  const number = String(result);
  return [String(number.startsWith("-") ? -BigInt(number.slice(1)) : BigInt(number))];
}

module.exports = { serve, panic, flat };
