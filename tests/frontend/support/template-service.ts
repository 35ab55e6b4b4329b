// Grafana's template service is part of its server's web app, not of a package, so tests use this model of it.
// It keeps to what Grafana's dashboards do: a custom All value skips the format, and scoped values win.
import type { TemplateSrv } from '@grafana/runtime';

export const ALL = '$__all';

export interface Variable {
  name: string;
  value: string | string[];
  type?: string;
  options?: string[];
  allValue?: string;
}

const REFERENCE = /\$(\w+)|\$\{(\w+)(?::([^}]+))?\}/g;
const JOINTS = { text: ' + ', pipe: '|', raw: ',', csv: ',' };

export function templateService(variables: () => Variable[]): TemplateSrv {
  function spell(name, scopedVars, format) {
    const variable = variables().find((one) => one.name === name);
    let value = scopedVars?.[name]?.value ?? variable?.value;
    if (value === undefined) return undefined;
    if ([value].flat().includes(ALL)) {
      if (format === 'text') return 'All';
      if (variable.allValue) return variable.allValue;
      value = variable.options ?? [];
    }
    return typeof format === 'function' ? format(value, variable) : [value].flat().join(JOINTS[format]);
  }

  return {
    getVariables: () => variables().map(({ name, type = 'query', value }) => ({ name, type, current: { value } })),
    replace: (target = '', scopedVars, format, interpolations) =>
      target.replace(REFERENCE, (match, bare, braced, ownFormat) => {
        const variableName = bare ?? braced;
        const value = spell(variableName, scopedVars, ownFormat ?? format);
        interpolations?.push({ match, variableName, value: value ?? match, found: value !== undefined });
        return value ?? match;
      }),
  } as TemplateSrv;
}
