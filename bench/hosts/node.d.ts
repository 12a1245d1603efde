// What hashes.js uses of node, for the type checker.
declare const __filename: string;
declare const process: { argv: string[] };

declare module "crypto" {
    interface Hmac {
        update(data: string): Hmac;
        digest(): Uint8Array;
    }
    export function createHmac(algorithm: string, key: string): Hmac;
}

declare module "worker_threads" {
    export class Worker {
        constructor(file: string, options: { workerData: number });
    }
    export const isMainThread: boolean;
    export const parentPort: { postMessage(value: number): void };
    export const workerData: number;
}

declare module "events" {
    export function once(worker: import("worker_threads").Worker, name: string): Promise<number[]>;
}
