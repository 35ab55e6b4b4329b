import { css } from '@emotion/css';
import type { GrafanaTheme2 } from '@grafana/data';
import { Field, useStyles2 } from '@grafana/ui';
import React, { useId } from 'react';

export interface ControlProps {
  label: string;
  description?: string;
  error?: string;
  /** In the theme's spacing units. It shrinks to fit a narrow pane. */
  width?: number;
  /** Takes a share of the room that is left in its row. */
  grow?: boolean;
}

/** A labelled input. The child is given the id that ties it to its label. */
export function Control(props: ControlProps & { children: (id: string) => React.ReactElement }): React.JSX.Element {
  const { label, description, error, width, grow, children } = props;
  const id = useId();
  const styles = useStyles2(getStyles, width, grow);
  return (
    <div className={styles.control}>
      <Field label={label} description={description} htmlFor={id} invalid={Boolean(error)} error={error} noMargin>
        {children(id) as React.ReactElement<Record<string, unknown>>}
      </Field>
    </div>
  );
}

const getStyles = (theme: GrafanaTheme2, width?: number, grow?: boolean): { control: string } => ({
  control: css({ width: width && theme.spacing(width), maxWidth: '100%', minWidth: 0, flexGrow: grow ? 1 : 0 }),
});
