import { useRef } from 'react';
import type { MODES } from '../../model/settings';
import type { SettingsForm } from './settings-form';
import { valueAt, withValueAt } from './settings-tree';

export type Mode = (typeof MODES)[number];

const SECTION = ['clickhouse'];

/**
 * The `clickhouse` section says where to read in ClickHouse mode, but where to write in embedded mode. A server that
 * was set up for reading must not be written to by accident, so its URL is removed on leaving ClickHouse mode. That
 * includes a change to remote mode, since the user may choose embedded later. Changing back restores the section that
 * each use had.
 */
export function useModeChange(mode: Mode, update: SettingsForm['update']): (chosen: Mode) => void {
  const setAside = useRef<{ section: unknown }>(undefined);

  function sectionFor(chosen: Mode, section: unknown): unknown {
    const willRead = chosen === 'clickhouse';
    if (willRead === (mode === 'clickhouse')) return section;
    const earlier = setAside.current;
    setAside.current = { section };
    if (willRead) return earlier?.section ?? section;
    return earlier ? earlier.section : withValueAt(section, ['url'], undefined);
  }

  return (chosen) =>
    update((now) => {
      const section = sectionFor(chosen, valueAt(now.jsonData, SECTION));
      return { ...now, jsonData: withValueAt({ ...now.jsonData, mode: chosen }, SECTION, section) ?? {} };
    });
}
