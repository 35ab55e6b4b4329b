// What Grafana asks of a backend, over either of the two test hosts: backend.ts and go-host.ts.

export interface DataSourceOptions {
  orgId?: number;
  uid?: string;
  name?: string;
  url?: string;
  /** An object, or text to send as it is. By default the collector listens on a free UDP port of loopback. */
  jsonData?: object | string;
  secureJsonData?: Record<string, string>;
  lastUpdatedMS?: number;
  role?: string;
}

export interface QueryOptions {
  from?: number;
  to?: number;
  intervalMs?: number;
  maxDataPoints?: number;
  fromAlert?: boolean;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

/** A frame as Grafana sends it to a browser. */
export interface JsonFrame {
  schema: {
    name?: string;
    refId?: string;
    meta: { type?: string; typeVersion?: number[]; notices?: { severity: string; text: string }[] };
    fields: { name: string; type: string; labels?: Record<string, string>; config?: Record<string, unknown> }[];
  };
  data: { values: (number | string | null)[][] };
}

export interface QueryAnswer {
  status: number;
  error?: string;
  frames: JsonFrame[];
}

/** Makes one call and hands over each reply, frames decoded. Rejects on a gRPC error, but not on its own cancellation. */
export type Call = (method: string, request: object, onReply: (reply) => void, signal?: AbortSignal) => Promise<void>;

export const PLUGIN_ID = 'pathdelay-ipfix-datasource';
const DEFAULT_RANGE_MS = 15 * 60_000;

// Both hosts take and give bytes as base64, which is protobuf's own JSON form.
const encode = (value) => Buffer.from(typeof value === 'string' ? value : JSON.stringify(value)).toString('base64');
const decode = (bytes) => Buffer.from(bytes ?? '', 'base64').toString();

/** Polls until `read` gives something truthy. */
export async function eventually<T>(read: () => T | Promise<T>, timeoutMs = 20_000): Promise<NonNullable<T>> {
  for (const deadline = Date.now() + timeoutMs; Date.now() < deadline;) {
    const value = await read();
    if (value) return value;
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
  throw new Error(`Timed out waiting for ${read}`);
}

/** One data source, as Grafana would present it in each request. */
export class PluginClient {
  constructor(
    private readonly call: Call,
    readonly dataSource: DataSourceOptions = {},
  ) {}

  /** Another data source of the same process, or this one after an edit. */
  with(changes: DataSourceOptions) {
    return new PluginClient(this.call, { ...this.dataSource, ...changes });
  }

  /** Gives `results` of Grafana's /api/ds/query. A query without a refId gets A, B and so on. */
  async queryData(queries: (object | string)[], options: QueryOptions = {}): Promise<Record<string, QueryAnswer>> {
    const [reply] = await this.collect('QueryData', this.queryRequest(queries, options), options.signal);
    return reply?.results;
  }

  async query(model: object | string, options: QueryOptions = {}): Promise<QueryAnswer> {
    return Object.values(await this.queryData([model], options))[0];
  }

  queryChunks(queries: object[], format: 'ARROW' | 'JSON', options: QueryOptions = {}) {
    return this.collect('QueryChunkedData', { ...this.queryRequest(queries, options), format });
  }

  /** `url` is like `dimensions/node/values?search=R`. With a body, the method is POST. */
  async callResource(url: string, { body, method = body ? 'POST' : 'GET' }: { body?: unknown; method?: string } = {}) {
    const path = decodeURIComponent(url.split('?')[0]);
    const replies = await this.collect('CallResource', { path, url, method, body: encode(body ?? '') });
    const whole = Buffer.concat(replies.map((reply) => Buffer.from(reply.body ?? '', 'base64')));
    return { status: replies[0].code as number, body: JSON.parse(whole.toString()) };
  }

  async checkHealth(): Promise<{ status: 'OK' | 'ERROR'; message: string }> {
    const [{ status, message }] = await this.collect('CheckHealth', {});
    return { status, message };
  }

  async collectMetrics() {
    const [{ metrics }] = await this.collect('CollectMetrics', { pluginContext: {} });
    return decode(metrics.prometheus);
  }

  async subscribeStream(path: string, data: unknown): Promise<{ status: string; frame?: JsonFrame }> {
    const [reply] = await this.collect('SubscribeStream', { path, data: encode(data) });
    return { status: reply.status, frame: JSON.parse(decode(reply.data) || 'null') ?? undefined };
  }

  async publishStream(path: string, data: unknown): Promise<string> {
    return (await this.collect('PublishStream', { path, data: encode(data) }))[0].status;
  }

  /** Runs until the signal fires. */
  runStream(path: string, data: unknown, onFrame: (frame: JsonFrame) => void, signal: AbortSignal) {
    return this.call('RunStream', { pluginContext: this.context(), path, data: encode(data) }, onFrame, signal);
  }

  async status() {
    const { status, body } = await this.callResource('status');
    if (status !== 200) throw new Error(body.error.message);
    return body;
  }

  /** The port that the collector listens on. Being a request, this also starts the collector. */
  async port(transport = 'udp') {
    const listener = (await this.status()).listeners.find((one) => one.transport === transport);
    if (!listener?.listening) throw new Error(`Not listening on ${transport}: ${listener?.error}`);
    return Number(listener.address.split(':').at(-1));
  }

  waitForRecords(count: number) {
    return eventually(async () => (await this.status()).records >= count);
  }

  private context() {
    const { orgId = 1, uid = 'pathdelay', name = uid, url = '', lastUpdatedMS = 1, role = 'Admin' } = this.dataSource;
    const { jsonData = { listen: { udp: '127.0.0.1:0' } }, secureJsonData = {} } = this.dataSource;
    const settings = {
      uid,
      name,
      url,
      lastUpdatedMS,
      jsonData: encode(jsonData),
      decryptedSecureJsonData: secureJsonData,
    };
    return { orgId, pluginId: PLUGIN_ID, user: { login: 'tester', role }, dataSourceInstanceSettings: settings };
  }

  private queryRequest(models, options: QueryOptions) {
    const { to = Date.now(), from = to - DEFAULT_RANGE_MS, fromAlert, headers } = options;
    const queries = models.map((model, index) => ({
      refId: model.refId ?? String.fromCharCode(65 + index),
      // The defaults are those that Grafana gives an alert's query.
      intervalMS: options.intervalMs ?? model.intervalMs ?? 1000,
      maxDataPoints: options.maxDataPoints ?? model.maxDataPoints ?? 43_200,
      timeRange: { fromEpochMS: from, toEpochMS: to },
      json: encode(model),
    }));
    return { queries, headers: { ...headers, ...(fromAlert && { FromAlert: 'true' }) } };
  }

  private async collect(method: string, request: object, signal?: AbortSignal) {
    const replies = [];
    await this.call(method, { pluginContext: this.context(), ...request }, (reply) => replies.push(reply), signal);
    return replies;
  }
}
