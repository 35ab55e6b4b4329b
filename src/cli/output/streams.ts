import { printable, printableLines } from './terminal-text';

/** A closed pipe, as after `| head`, is not a failure. Any other error, such as a full disk, is. */
function exitOnOutputError(error: NodeJS.ErrnoException): void {
  if (error.code === 'EPIPE') process.exit(0);
  process.stderr.write(`error: Cannot write the output: ${error.message}\n`);
  process.exit(1);
}

/** Writes to standard output, and resolves once the text is taken. Ends the process when the reader has gone. */
export function writeOut(text: string): Promise<void> {
  if (!process.stdout.listeners('error').includes(exitOnOutputError)) process.stdout.on('error', exitOnOutputError);
  return new Promise((resolve) => process.stdout.write(text, () => resolve()));
}

export function writeJson(value: unknown): Promise<void> {
  return writeOut(`${printableLines(JSON.stringify(value, null, 2))}\n`);
}

/** One line on standard error, after "warning: ". */
export function warn(text: string): void {
  process.stderr.write(`warning: ${printable(text)}\n`);
}
