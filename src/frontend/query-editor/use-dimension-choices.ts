import { useEffect, useState } from 'react';
import { DIMENSIONS } from '../../model/dimensions';
import type { EditorDataSource } from '../editor-data-source';
import { dimensionChoices, type Choice } from '../queries/choices';
import { variableChoices } from '../variables/variable-choices';

const BUILT_IN = dimensionChoices(DIMENSIONS.map((dimension) => ({ ...dimension, present: false })));

/** The collector's dimensions and the dashboard's variables. */
export function useDimensionChoices(dataSource: EditorDataSource): Choice[] {
  const [choices, setChoices] = useState(BUILT_IN);
  useEffect(() => {
    let isCurrent = true;
    dataSource.dimensions().then(
      (dimensions) => isCurrent && setChoices(dimensionChoices(dimensions)),
      // Fall back to the built-in list. The query's own error already reports an unreachable collector.
      () => isCurrent && setChoices(BUILT_IN),
    );
    return () => {
      isCurrent = false;
    };
  }, [dataSource]);
  return [...choices, ...variableChoices()];
}
