import { schemaStatements } from '../../src/clickhouse/schema/schema';
import { DEFAULT_RETENTION } from '../../src/model/clickhouse-settings';
import { startEngine, type Engine } from '../../tests/interop/clickhouse-engine/engine';

export const DATABASE = 'pathdelay';

/** Runs `work` against a new engine that has the product's tables. */
export async function withServer<T>(work: (engine: Engine) => Promise<T>): Promise<T> {
  const engine = await startEngine();
  try {
    for (const sql of schemaStatements({ database: DATABASE }, DEFAULT_RETENTION, 0)) await engine.sql(sql);
    return await work(engine);
  } finally {
    await engine.stop();
  }
}
