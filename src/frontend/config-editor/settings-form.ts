import { createContext, useContext } from 'react';
import type { SettingsProblem } from '../../model/settings';
import type { DataSourceOptions } from '../types';
import { problemAt, valueAt, withValueAt, type Path } from './settings-tree';

export interface SettingsForm {
  /** The page's unsaved state. */
  options: DataSourceOptions;
  problems: SettingsProblem[];
  /** Safe to call after a request: `change` is given the options as they are by then. */
  update: (change: (options: DataSourceOptions) => DataSourceOptions) => void;
}

export const SettingsFormContext = createContext<SettingsForm | undefined>(undefined);

export function useSettingsForm(): SettingsForm {
  const form = useContext(SettingsFormContext);
  if (!form) throw new Error('A setting is shown outside the config editor.');
  return form;
}

export interface Setting {
  /** The saved or provisioned value, which may have any shape. */
  value: unknown;
  error: string | undefined;
  set: (value: unknown) => void;
}

export function useSetting(path: Path): Setting {
  const { options, problems, update } = useSettingsForm();
  return {
    value: valueAt(options.jsonData, path),
    error: problemAt(problems, path),
    set: (value) => update((now) => ({ ...now, jsonData: withValueAt(now.jsonData, path, value) ?? {} })),
  };
}
