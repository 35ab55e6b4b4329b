import { rm } from 'node:fs/promises';
import { isDeepStrictEqual } from 'node:util';
import { RemoteCollector } from '../../api/remote-collector';
import { ClickHouseReader } from '../../clickhouse/read/reader';
import { Collector } from '../../collector/collector';
import { parseHostPort } from '../../model/address';
import { messageOf, PathDelayError } from '../../model/errors';
import type { Logger } from '../../model/logger';
import type { DelayService } from '../../model/service';
import type { Settings } from '../../model/settings';
import { TRANSPORTS, type ListenerStatus, type Status, type Transport } from '../../model/status';
import type { SavedInstance } from './saved-instances';
import { listeningOnlyOn, parseJsonData, type SourceSettings } from './source-settings';

/** TCP and TLS compete for one set of ports, and UDP has another. */
const portOf = ({ transport, address }: ListenerStatus): string =>
  `${transport === 'udp' ? 'udp' : 'tcp'}/${parseHostPort(address)?.port}`;

/** One data source of one organisation. Callers must not make two changes to it at once. */
export class Instance {
  /** -Infinity until the first request, so that Grafana's settings replace the saved ones, even if they are older. */
  private updatedMs = -Infinity;
  private received?: SourceSettings;
  private refusal?: PathDelayError;
  private running?: { source: SourceSettings; settings: Settings; service: DelayService };
  /** Kept, without listeners, while another mode is in use, so that trying that mode loses no data. */
  private embedded?: { collector: Collector; settings: Settings; log: { current: Logger } };
  private readonly log: Logger;

  constructor(
    readonly orgId: number,
    readonly uid: string,
    log: Logger,
    private readonly dataDir?: string,
  ) {
    this.log = (level, message, fields) => log(level, message, { ...fields, orgId, dataSource: uid });
  }

  get name(): string {
    return this.received?.name ?? this.uid;
  }

  /** Throws while the newest settings are invalid, so that nobody assumes that they were applied. */
  get service(): DelayService {
    if (this.refusal || !this.running) throw this.refusal ?? new PathDelayError('busy', 'Starting. Try again.');
    return this.running.service;
  }

  /** A request that was under way during an edit still carries the settings from before it. */
  isUpToDate(source: SourceSettings, updatedMs: number): boolean {
    return updatedMs < this.updatedMs || (updatedMs === this.updatedMs && isDeepStrictEqual(source, this.received));
  }

  /** Never rejects. Invalid settings leave the collector as it was, and make `service` throw. */
  async update(
    source: SourceSettings,
    updatedMs = this.updatedMs,
    transports: readonly Transport[] = TRANSPORTS,
  ): Promise<void> {
    try {
      const settings = parseJsonData(source.jsonData);
      const service = await (settings.mode === 'embedded'
        ? this.useEmbedded(listeningOnlyOn(settings, transports), source)
        : this.useElsewhere(settings, source));
      this.running = { source, settings, service };
      this.refusal = undefined;
    } catch (error) {
      const note = this.running?.settings.mode === 'embedded' ? ' Collection goes on with the previous ones.' : '';
      const cause = messageOf(error).replace(/(?<![.?])$/, '.');
      this.refusal = new PathDelayError('invalid_settings', `${cause} Correct the data source's settings.${note}`);
      this.log('warn', 'Invalid data source settings', { error: cause });
    }
    this.received = source;
    this.updatedMs = updatedMs;
  }

  /** Replaces this instance's collector with the other's, which keeps its open sockets, templates and data. */
  async takeOver(other: Instance): Promise<void> {
    const [own, taken] = [this.embedded, other.embedded];
    if (!own || !taken || !this.running) return;
    const { secrets } = this.running.source;
    await own.collector.reconfigure(listeningOnlyOn(own.settings, []), secrets);
    try {
      await taken.collector.reconfigure(own.settings, secrets);
    } catch (error) {
      await own.collector.reconfigure(own.settings, secrets);
      throw error;
    }
    other.embedded = undefined;
    taken.log.current = this.log;
    this.embedded = { ...taken, settings: own.settings };
    this.running.service = taken.collector;
    const isOwnFolder = own.collector.dataFolder?.heldPath !== undefined;
    await own.collector.stop();
    await this.adoptDataFolder(taken.collector, isOwnFolder);
    this.log('info', 'Took over the collector of another data source', { from: other.uid });
  }

  async embeddedStatus(): Promise<Status | undefined> {
    return this.embedded?.collector.status();
  }

  async ports(state: 'held' | 'wanted'): Promise<string[]> {
    return (await this.listeners(state === 'held')).map(portOf);
  }

  /** What is needed to listen again after a restart. Undefined unless the mode is embedded. */
  async toSaved(): Promise<SavedInstance | undefined> {
    if (this.running?.settings.mode !== 'embedded') return undefined;
    const listening: Transport[] = (await this.listeners(true)).map(({ transport }) => transport);
    return { ...this.running.source, orgId: this.orgId, uid: this.uid, listening };
  }

  async stop(): Promise<void> {
    await this.embedded?.collector.stop();
  }

  /** Moves the collector's data folder to this data source's path, where the next start looks for it. */
  private async adoptDataFolder({ dataFolder }: Collector, mayReplaceOwn: boolean): Promise<void> {
    if (!dataFolder || !this.dataDir) return;
    try {
      if (mayReplaceOwn && dataFolder.heldPath) await rm(this.dataDir, { recursive: true, force: true });
      await dataFolder.moveTo(this.dataDir);
    } catch (error) {
      const fields = { from: dataFolder.status.path, to: this.dataDir, error: messageOf(error) };
      this.log('warn', 'Cannot move the data folder. Move it by hand while Grafana is stopped', fields);
    }
  }

  private async listeners(listening: boolean): Promise<ListenerStatus[]> {
    return (await this.embeddedStatus())?.listeners.filter((listener) => listener.listening === listening) ?? [];
  }

  private async useEmbedded(settings: Settings, { secrets }: SourceSettings): Promise<DelayService> {
    if (this.embedded) {
      await this.embedded.collector.reconfigure(settings, secrets);
      this.embedded.settings = settings;
    } else {
      // The collector logs under the name of whichever data source owns it at the time.
      const log = { current: this.log };
      const collector = new Collector(settings, {
        secrets,
        log: (...entry) => log.current(...entry),
        dataDir: this.dataDir,
      });
      await collector.start();
      this.embedded = { collector, settings, log };
    }
    return this.embedded.collector;
  }

  private async useElsewhere(settings: Settings, source: SourceSettings): Promise<DelayService> {
    const service = settings.mode === 'remote' ? remoteOf(source) : new ClickHouseReader(settings, source.secrets);
    if (this.embedded) {
      // A collector without listeners must not send heartbeats that tell ClickHouse it is working.
      const idle = listeningOnlyOn(this.embedded.settings, []);
      await this.embedded.collector.reconfigure({ ...idle, clickhouse: { ...idle.clickhouse, url: undefined } }, {});
    }
    return service;
  }
}

function remoteOf({ url, secrets }: SourceSettings): RemoteCollector {
  if (!url.trim()) throw new Error("Remote mode needs the collector's URL, like https://collector.example:9951");
  return new RemoteCollector({ url, token: secrets.httpToken, ca: secrets.httpsCa });
}
