// Worker threads that sign short messages through OpenSSL: node hashes.js THREADS SECONDS
/// <reference path="node.d.ts" />
const { createHmac } = require("crypto");
const { once } = require("events");
const { Worker, isMainThread, parentPort, workerData } = require("worker_threads");

/** @param {number} seconds */
function hashesPerSecond(seconds) {
    const start = performance.now();
    let count = 0;
    do {
        createHmac("sha256", "key").update(`message ${count++}`).digest();
    } while (performance.now() - start < 1000 * seconds);
    return (1000 * count) / (performance.now() - start);
}

/** @param {number} threads @param {number} seconds */
async function main(threads, seconds) {
    const start = () => new Worker(__filename, { workerData: seconds });
    const workers = Array.from({ length: threads }, start);
    const rates = await Promise.all(workers.map((worker) => once(worker, "message")));
    console.log(`${rates.reduce((sum, [rate]) => sum + rate, 0).toFixed(1)} hashes/s`);
}

if (isMainThread)
    main(Number(process.argv[2]), Number(process.argv[3]));
else
    parentPort.postMessage(hashesPerSecond(workerData));
