import { getTemplateSrv } from '@grafana/runtime';
import type { Choice } from '../queries/choices';

const TYPES_WITHOUT_VALUES = ['adhoc', 'datasource', 'interval', 'system'];

/** The dashboard's variables, to offer beside the choices of a control. */
export function variableChoices(): Choice[] {
  return getTemplateSrv()
    .getVariables()
    .filter(({ type }) => !TYPES_WITHOUT_VALUES.includes(type))
    .map(({ name }) => ({ label: `$${name}`, value: `$${name}`, group: 'Variables' }));
}
