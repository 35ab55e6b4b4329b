import { join } from 'node:path';
import type { Notice } from '../model/result';
import type { DataFolderStatus, Problem } from '../model/status';
import { counted } from '../model/wording';
import { DAMAGED_FOLDER } from '../store/durable/quarantine';

const ADVICE: Partial<Record<DataFolderStatus['state'], string>> = {
  failing: 'Make room on its disk, or make the folder and its files readable and writable. Saving resumes by itself.',
  inUse: 'Stop that process, or give each its own folder.',
  newerFormat: 'It was left untouched. Run the release that wrote it, or use another folder.',
  changed: 'Restart the collector to use what is there now.',
};

/** Why the folder cannot be used, and what to do about it. Undefined if it can be used. */
export function describeFailure({
  path,
  state,
  error,
}: DataFolderStatus): Pick<Problem, 'message' | 'mend'> | undefined {
  const mend = ADVICE[state];
  return mend === undefined ? undefined : { message: `Cannot use the data folder ${path}: ${error}.`, mend };
}

export function dataFolderProblems(status: DataFolderStatus | undefined): Problem[] {
  if (!status) return [];
  const { path, damagedFiles, unsavedBefore } = status;
  const problems: Problem[] = [];
  const failure = describeFailure(status);
  if (failure) {
    const message = `${failure.message} The collector serves from memory, and a restart loses what is not saved.`;
    problems.push({ code: 'dataFolder', severity: 'error', message, mend: failure.mend });
  }
  if (damagedFiles > 0) {
    problems.push({
      code: 'damagedData',
      severity: 'warning',
      message: `Found ${counted(damagedFiles, 'torn or damaged file')} in the data folder. All that was sound is in use.`,
      mend: `Check the disk, unless a crash explains it. The files are kept in ${join(path, DAMAGED_FOLDER)}.`,
    });
  }
  if (unsavedBefore !== null) {
    problems.push({
      code: 'limitReached',
      severity: 'warning',
      message: `The data folder is at its size limit, so history before ${new Date(unsavedBefore).toISOString()} may not outlast a restart.`,
      mend: 'Raise the memory setting, which sets the limit, or shorten the flow keys with dimensions.omit.',
    });
  }
  return problems;
}

/** Warns that an answer lacks the saved history. It omits the path, which a viewer has no need to know. */
export function dataFolderNotices(status: DataFolderStatus | undefined): Notice[] {
  if (!status || status.isLoaded) return [];
  return [
    { severity: 'warning', text: 'Saved history is missing, as the data folder cannot be read. See the status.' },
  ];
}
