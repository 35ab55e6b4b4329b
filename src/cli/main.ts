import { Command, CommanderError, InvalidArgumentError } from 'commander';
import { version } from '../../package.json';
import { messageOf, PathDelayError } from '../model/errors';
import { COMMANDS } from './commands';
import { printableLines } from './output/terminal-text';

const EXIT_FAILURE = 1;
const EXIT_WRONG_USAGE = 2;

const HELP = `
Examples:
  pathdelay demo
  pathdelay collect --allow 192.0.2.0/24
  pathdelay query export.pcap --group-by node,egressInterface

"pathdelay COMMAND --help" explains each command.`;

function createProgram(): Command {
  const program = new Command('pathdelay')
    .description('Collect and query the on-path delay that routers export over IPFIX (RFC 9951)')
    .version(version)
    .addHelpText('after', HELP)
    .showHelpAfterError('(--help shows the usage)')
    .configureOutput({ outputError: (text, write) => write(printableLines(text)) })
    .exitOverride();
  for (const create of COMMANDS) program.addCommand(create().copyInheritedSettings(program));
  return program;
}

/** Prints the error, unless commander already has, and gives the exit status. */
function report(error: unknown): number {
  const isArgument = error instanceof InvalidArgumentError;
  if (error instanceof CommanderError && !isArgument) return error.exitCode === 0 ? 0 : EXIT_WRONG_USAGE;
  const isExpected = isArgument || error instanceof PathDelayError;
  const text = !isExpected && error instanceof Error ? (error.stack ?? error.message) : messageOf(error);
  process.stderr.write(`error: ${printableLines(text)}\n`);
  return isArgument || (error instanceof PathDelayError && error.code === 'invalid_query')
    ? EXIT_WRONG_USAGE
    : EXIT_FAILURE;
}

// A collector goes on collecting when the reader of its log goes away.
process.stderr.on('error', () => {});

createProgram()
  .parseAsync()
  .catch((error) => (process.exitCode = report(error)));
