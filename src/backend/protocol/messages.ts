// The messages of plugin.proto as they are decoded: an absent message is null, an absent scalar its zero value.

export interface DataSource {
  uid: string;
  name: string;
  url: string;
  jsonData: Uint8Array;
  decryptedSecureJsonData: Record<string, string>;
  lastUpdatedMS: number;
}

export interface PluginContext {
  orgId: number;
  user: { role: string } | null;
  dataSourceInstanceSettings: DataSource | null;
}

export interface ContextRequest {
  pluginContext: PluginContext | null;
}

export type FrameFormat = 'ARROW' | 'JSON';

export interface DataQuery {
  refId: string;
  maxDataPoints: number;
  intervalMS: number;
  timeRange: { fromEpochMS: number; toEpochMS: number } | null;
  json: Uint8Array;
}

export interface QueryRequest extends ContextRequest {
  headers: Record<string, string>;
  queries: DataQuery[];
  format: FrameFormat;
}

export interface Outcome {
  /** An HTTP status. Grafana reads an unset one as 500. */
  status: number;
  error?: string;
  errorSource?: 'plugin' | 'downstream';
}

export interface QueryResponse {
  responses: Record<string, Outcome & { frames: Uint8Array[] }>;
}

export interface QueryChunk extends Outcome {
  refId: string;
  frameId?: string;
  frame?: Uint8Array;
  format: FrameFormat;
}

export interface ResourceRequest extends ContextRequest {
  path: string;
  method: string;
  url: string;
  body: Uint8Array;
}

/** Only the first of a stream has the code and the headers. */
export interface ResourceResponse {
  code?: number;
  headers?: Record<string, { values: string[] }>;
  body: Uint8Array;
}

export interface HealthResponse {
  status: 'OK' | 'ERROR';
  message: string;
}

export interface MetricsResponse {
  metrics: { prometheus: Uint8Array };
}

export interface StreamRequest extends ContextRequest {
  path: string;
  data: Uint8Array;
}

export interface StreamVerdict {
  status: 'OK' | 'NOT_FOUND' | 'PERMISSION_DENIED';
  data?: Uint8Array;
}

export interface StreamPacket {
  data: Uint8Array;
}
