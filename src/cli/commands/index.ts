import type { Command } from 'commander';
import { clickHouseSchemaCommand } from './clickhouse-schema';
import { collectCommand } from './collect';
import { decodeCommand } from './decode';
import { demoCommand } from './demo';
import { queryCommand } from './query';
import { replayCommand } from './replay';
import { simulateCommand } from './simulate';
import { statusCommand } from './status';

/** In the order in which --help and the manual list them. */
export const COMMANDS: readonly (() => Command)[] = [
  collectCommand,
  queryCommand,
  statusCommand,
  decodeCommand,
  replayCommand,
  simulateCommand,
  demoCommand,
  clickHouseSchemaCommand,
];
