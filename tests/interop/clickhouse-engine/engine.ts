import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

function install() {
  if (existsSync(join(__dirname, 'node_modules/chdb/package.json'))) return;
  process.stderr.write('Installing ClickHouse (the package chdb, about 570 MB), once.\n');
  execFileSync('npm', ['install', '--ignore-scripts', '--no-audit', '--no-fund'], { cwd: __dirname, stdio: 'pipe' });
}

/** The real engine in a process of its own, on a loopback port, with a folder that `stop` removes. */
export async function startEngine() {
  install();
  const folder = mkdtempSync(join(tmpdir(), 'pathdelay-clickhouse-'));
  const child = spawn(process.execPath, [join(__dirname, 'front.cjs'), folder], { stdio: ['pipe', 'pipe', 'inherit'] });
  const exited = once(child, 'close');
  const [port] = await Promise.race([once(createInterface(child.stdout), 'line'), exited.then(() => [])]);
  if (!port) throw new Error('ClickHouse did not start.');
  const url = `http://127.0.0.1:${port}`;
  return {
    url,
    pid: child.pid as number,
    async sql(statement: string) {
      const response = await fetch(`${url}/?default_format=JSONCompactEachRow`, { method: 'POST', body: statement });
      const text = await response.text();
      if (!response.ok) throw new Error(text);
      return text
        .split('\n')
        .filter(Boolean)
        .map((line) => JSON.parse(line));
    },
    async stop() {
      child.kill('SIGKILL');
      await exited;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

export type Engine = Awaited<ReturnType<typeof startEngine>>;
