// What a process and all its descendants have used, from Linux's /proc.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';

// Places in /proc/PID/stat, counted after the command's name. The four times are utime, stime, cutime and cstime.
const PARENT_FIELD = 1;
const TIME_FIELDS = [11, 12, 13, 14];
const KIB = 1024;

export interface Usage {
  /** User and system, of all threads, and of children that have ended. */
  cpuSeconds: number;
  /** The sum of each process's highest resident size. */
  peakBytes: number;
}

function readIfAlive(pid: number, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    return '';
  }
}

function statFields(pid: number): number[] {
  const stat = readIfAlive(pid, 'stat');
  return stat
    .slice(stat.lastIndexOf(')') + 2)
    .split(' ')
    .map(Number);
}

export function usageOf(rootPid: number): Usage {
  const pids = readdirSync('/proc').map(Number).filter(Number.isInteger);
  const all = pids.map((pid) => ({ pid, fields: statFields(pid) }));
  const family = all.filter(({ pid }) => pid === rootPid);
  if (family.length === 0) throw new Error(`Process ${rootPid} has ended`);
  for (const { pid } of family) family.push(...all.filter(({ fields }) => fields[PARENT_FIELD] === pid));

  const ticksPerSecond = Number(execFileSync('getconf', ['CLK_TCK'], { encoding: 'utf8' }));
  const usage = { cpuSeconds: 0, peakBytes: 0 };
  for (const { pid, fields } of family) {
    for (const place of TIME_FIELDS) usage.cpuSeconds += fields[place] / ticksPerSecond;
    usage.peakBytes += Number(/^VmHWM:\s*(\d+)/m.exec(readIfAlive(pid, 'status'))?.[1] ?? 0) * KIB;
  }
  return usage;
}
