// Real processes for the tests, on free ports of loopback and with their state in a temporary folder.

import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from '@playwright/test';

const program = (name: string) => join(process.env.RICSTACK_BIN ?? join(import.meta.dirname, '../../../bin'), name);

export interface Running {
  url: string;
  stop: () => Promise<void>;
}

async function launch(name: string, args: (folder: string) => string[], env: Record<string, string> = {}) {
  const folder = await mkdtemp(join(tmpdir(), 'ricstack-console-'));
  const child = spawn(program(name), args(folder), { env: { PATH: process.env.PATH, ...env } });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk: Buffer) => (output += chunk.toString()));
  const ended = once(child, 'exit');
  const stop = async () => {
    child.kill();
    await ended;
    await rm(folder, { recursive: true, force: true });
  };
  /** Waits for a sign of life, and fails with the program's output if it ends first. */
  const until = async (alive: () => boolean | Promise<boolean>) => {
    try {
      await expect
        .poll(async () => child.exitCode !== null || alive(), { timeout: 240_000, intervals: [100] })
        .toBe(true);
      expect(child.exitCode).toBeNull();
    } catch (cause) {
      await stop();
      throw new Error(`${name} did not start:\n${output}`, { cause });
    }
  };
  return { folder, stop, until, output: () => output };
}

/** Runs "ricstack up". The URL is the gateway's. */
export async function startStack(...args: string[]): Promise<Running & { folder: string }> {
  const { folder, stop, until, output } = await launch('ricstack', (data) => [
    'up',
    '--free-ports',
    '--data',
    data,
    ...args,
  ]);
  await until(() => output().includes('/console/'));
  const { stdout } = await promisify(execFile)(program('ricstack'), ['status', '--data', folder, '-o', 'json']);
  const url = (JSON.parse(stdout) as { name: string; url: string }[]).find((c) => c.name === 'gateway')?.url;
  return { url: url ?? '', folder, stop };
}

/** Runs one daemon, which nothing restarts. */
export async function startDaemon(name: string, env: Record<string, string> = {}): Promise<Running> {
  const { url, stop: release } = await serve((_, response) => response.end());
  await release();
  const { stop, until } = await launch(name, (data) => ['--data-dir', data, '--listen-addr', new URL(url).host], env);
  await until(() =>
    fetch(`${url}/healthz`).then(
      (r) => r.ok,
      () => false,
    ),
  );
  return { url, stop };
}

/** Runs a server of the test's own. */
export async function serve(handler: RequestListener): Promise<Running> {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    async stop() {
      server.closeAllConnections();
      await once(server.close(), 'close');
    },
  };
}
