// Stand-ins for the services that Grafana's web app hands to @grafana/runtime.
import * as emotion from '@emotion/css';
import * as data from '@grafana/data';
import * as runtime from '@grafana/runtime';
import { initializeLoggersRegistry } from '@grafana/runtime/unstable';
import * as ui from '@grafana/ui';
import * as react from 'react';
import * as rxjs from 'rxjs';
import { templateService, type Variable } from '../../../frontend/support/template-service';

export const API = '/api/datasources/uid/preview';
export const variables: Variable[] = [{ name: 'source', type: 'datasource', value: 'preview' }];

export async function request(method: string, url: string, body?: unknown) {
  const response = await fetch(url, { method, body: body === undefined ? undefined : JSON.stringify(body) });
  const answer = { status: response.status, data: await response.json() };
  if (!response.ok) throw answer;
  return answer;
}

async function* liveEvents({ path, data: body }, signal: AbortSignal) {
  const response = await fetch('/api/live', { method: 'POST', body: JSON.stringify({ path, data: body }), signal });
  if (!response.ok) throw new Error(await response.text());
  let unfinished = '';
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (unfinished + chunk.value).split('\n');
    unfinished = lines.pop();
    for (const line of lines) yield { type: data.LiveChannelEventType.Message, message: JSON.parse(line) };
  }
}

export function installServices(settings) {
  const send = (method) => async (url, body) => (await request(method, url, body)).data;
  initializeLoggersRegistry();
  runtime.setTemplateSrv(templateService(() => variables));
  runtime.setBackendSrv({
    fetch: ({ method = 'GET', url, data: body }) => rxjs.defer(() => request(method, url, body)),
    get: send('GET'),
    put: send('PUT'),
    post: send('POST'),
  });
  // As in Grafana, a data source picked through a variable has the variable as its uid, and the real one in rawRef.
  runtime.setDataSourceSrv({
    getInstanceSettings: ({ uid }) => ({ ...settings, uid, rawRef: { type: settings.type, uid: settings.uid } }),
  });
  runtime.setGrafanaLiveSrv({
    getStream(address) {
      const left = new AbortController();
      return rxjs.from(liveEvents(address, left.signal)).pipe(rxjs.finalize(() => left.abort()));
    },
  });
}

const PACKAGES = {
  '@emotion/css': emotion,
  '@grafana/data': data,
  '@grafana/runtime': runtime,
  '@grafana/ui': ui,
  react,
  rxjs,
};

/** Loads module.js as an anonymous AMD module. */
export function loadPlugin() {
  return new Promise((resolve) => {
    window.define = (names, factory) => resolve(factory(...names.map((name) => PACKAGES[name])).plugin);
    document.head.append(Object.assign(document.createElement('script'), { src: 'module.js' }));
  });
}
