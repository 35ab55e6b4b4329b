// The commands and their flags, in the words of --help.
import type { Command, Option } from 'commander';
import { COMMANDS } from '../../src/cli/commands';
import type { Table, Tables } from './generated-tables';
import { code, codeList, sentence } from './markdown';

/** A default that commander does not apply itself is told at the end of the description. */
const DEFAULT_IN_WORDS = / \(default: (.*)\)$/;

function optionRow(option: Option): string[] {
  const { flags, description, argChoices, defaultValueDescription } = option;
  const fallback = option.defaultValue as string | number | undefined;
  const choices = argChoices ? ` One of ${codeList(argChoices)}.` : '';
  return [
    code(flags),
    sentence(description.replace(DEFAULT_IN_WORDS, '')) + choices,
    DEFAULT_IN_WORDS.exec(description)?.[1] ?? defaultValueDescription ?? String(fallback ?? ''),
  ];
}

function flagTable({ registeredArguments, options }: Command): Table {
  const argumentRows = registeredArguments.map((argument) => [
    code(argument.name().toUpperCase() + (argument.variadic ? '...' : '')),
    sentence(argument.description),
    '',
  ]);
  return { columns: ['Argument', 'Meaning', 'Default'], rows: [...argumentRows, ...options.map(optionRow)] };
}

export function commandTables(): Tables {
  const commands = COMMANDS.map((create) => create());
  const rows = commands.map((command) => [
    `[${code(command.name())}](#${command.name()})`,
    sentence(command.description().split('. ')[0]),
  ]);
  return {
    commands: { columns: ['Command', 'What it does'], rows },
    ...Object.fromEntries(commands.map((command) => [`flags of ${command.name()}`, flagTable(command)])),
  };
}
