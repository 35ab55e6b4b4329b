import { PathDelayError, quote } from '../../model/errors';
import type { Logger } from '../../model/logger';
import type { ContextRequest } from '../protocol/messages';
import { Instance } from './instance';
import type { SavedInstances } from './saved-instances';
import { sourceSettingsOf } from './source-settings';

const MAX_INSTANCES = 1000;
const MAX_INSTANCES_PER_ORGANISATION = 100;

const keyOf = (orgId: number, uid: string): string => `${orgId}/${uid}`;

/**
 * Every data source that this process knows. Idle ones are never dropped, because a collector must keep listening even
 * when nobody queries it.
 */
export class Instances {
  private readonly byKey = new Map<string, Instance>();
  private lastChange: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly log: Logger,
    private readonly saved?: SavedInstances,
  ) {}

  get all(): Instance[] {
    return [...this.byKey.values()];
  }

  /** Starts the collectors of the previous run. Requests that arrive meanwhile wait for it. */
  restore(): Promise<void> {
    return this.change(async () => {
      const saved = ((await this.saved?.loadAll()) ?? []).slice(0, MAX_INSTANCES);
      const restored = saved.map(({ orgId, uid, listening, name, jsonData, secrets }) => {
        return { instance: this.add(orgId, uid), source: { name, url: '', jsonData, secrets }, listening };
      });
      // Give each instance back the ports that it held, before any other instance can try to bind them.
      for (const { instance, source, listening } of restored) await instance.update(source, undefined, listening);
      for (const { instance, source } of restored) await instance.update(source);
    });
  }

  /** The instance that a request is for, with the request's settings applied. */
  async of({ pluginContext }: ContextRequest): Promise<Instance> {
    const dataSource = pluginContext?.dataSourceInstanceSettings;
    if (!dataSource) throw new PathDelayError('invalid_request', 'The request names no data source.');
    const { orgId } = pluginContext;
    const { uid, lastUpdatedMS } = dataSource;
    const source = sourceSettingsOf(dataSource);
    const known = this.byKey.get(keyOf(orgId, uid));
    if (known?.isUpToDate(source, lastUpdatedMS)) return known;

    return this.change(async () => {
      const instance = this.byKey.get(keyOf(orgId, uid)) ?? this.admit(orgId, uid);
      if (!instance.isUpToDate(source, lastUpdatedMS)) {
        await instance.update(source, lastUpdatedMS);
        await this.save(instance);
      }
      return instance;
    });
  }

  /** The other instances of the same organisation that hold a port which this one is waiting for. */
  async takeoverCandidates(instance: Instance): Promise<Instance[]> {
    const wanted = await instance.ports('wanted');
    if (wanted.length === 0) return [];
    const others = this.all.filter((other) => other !== instance && other.orgId === instance.orgId);
    const held = await Promise.all(others.map((other) => other.ports('held')));
    return others.filter((_, index) => held[index].some((port) => wanted.includes(port)));
  }

  takeOver(instance: Instance, uid: string): Promise<void> {
    return this.change(async () => {
      const holder = (await this.takeoverCandidates(instance)).find((other) => other.uid === uid);
      if (!holder) {
        const message = `No data source ${quote(uid)} in this organisation holds a port that this one waits for.`;
        throw new PathDelayError('not_found', message);
      }
      await instance.takeOver(holder);
      this.byKey.delete(keyOf(holder.orgId, holder.uid));
      await this.saved?.forget(holder);
      await this.save(instance);
    });
  }

  stop(): Promise<void> {
    return this.change(async () => {
      const stopOne = async (instance: Instance): Promise<void> => {
        // Save again, to record any port that this instance has gained since its last edit.
        const saved = await instance.toSaved();
        await instance.stop();
        if (saved) await this.saved?.refresh(saved);
      };
      await Promise.all(this.all.map(stopOne));
    });
  }

  /** Changes run one after another, since any two may concern the same port. */
  private change<T>(action: () => Promise<T>): Promise<T> {
    const result = this.lastChange.then(action);
    this.lastChange = result.catch(() => undefined);
    return result;
  }

  private admit(orgId: number, uid: string): Instance {
    const inOrganisation = this.all.filter((instance) => instance.orgId === orgId).length;
    if (inOrganisation >= MAX_INSTANCES_PER_ORGANISATION || this.byKey.size >= MAX_INSTANCES) {
      throw new PathDelayError(
        'busy',
        `The plugin serves at most ${MAX_INSTANCES_PER_ORGANISATION} data sources in an organisation and ` +
          `${MAX_INSTANCES} in all, deleted ones included. Remove their folders from its data folder and restart Grafana.`,
      );
    }
    return this.add(orgId, uid);
  }

  private add(orgId: number, uid: string): Instance {
    const instance = new Instance(orgId, uid, this.log, this.saved?.dataDirOf({ orgId, uid }));
    this.byKey.set(keyOf(orgId, uid), instance);
    return instance;
  }

  private async save(instance: Instance): Promise<void> {
    const saved = await instance.toSaved();
    await (saved ? this.saved?.save(saved) : this.saved?.forget(instance));
  }
}
