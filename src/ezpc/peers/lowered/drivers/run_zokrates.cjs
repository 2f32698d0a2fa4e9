// Compiles programs and computes their witnesses with the package zokrates-js.
"use strict";
const { serve, panic, flat } = require("./serve.cjs");

/**
 * @typedef {import("./serve.cjs").Question} Question
 * @typedef {import("./serve.cjs").Answer} Answer
 */

/** A panic leaves an instance of WebAssembly in no state to go on, so this makes a new one. */
function load() {
  for (const file of Object.keys(require.cache)) if (file.includes("zokrates-js")) delete require.cache[file];
  const name = "zokrates-js";
  return require(name);
}

let provider = load().initialize();

/**
 * @param {Question} question
 * @returns {Promise<Answer>}
 */
async function answer(question) {
  const zokrates = await provider;
  let circuit;
  try {
    circuit = zokrates.compile(question.program);
    return { outputs: flat(JSON.parse(zokrates.computeWitness(circuit, Object.values(question.arguments)).output)) };
  } catch (error) {
    const [crashed, message] = [panic(error), String(error).trim().replaceAll(/\s+/g, " ")];
    if (crashed) provider = load().initialize();
    return crashed ? { crashed } : circuit ? { trapped: message } : { rejected: message };
  }
}

/**
 * @param {Question[]} batch
 * @returns {Promise<Answer[]>}
 */
async function answers(batch) {
  const all = [];
  for (const question of batch) all.push(await answer(question));
  return all;
}

serve(async () => `ZoKrates ${load().metadata.version}`, answers);
