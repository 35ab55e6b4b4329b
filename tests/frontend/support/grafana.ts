// Installs the services that Grafana gives a plugin, and records what the plugin asks of them.
import { dateTime } from '@grafana/data';
import { setBackendSrv, setTemplateSrv } from '@grafana/runtime';
import { defer } from 'rxjs';
import { DataSource } from '../../../src/frontend/data-source';
import { templateService, type Variable } from './template-service';

export const RANGE = { from: dateTime(1_000_000), to: dateTime(1_900_000), raw: { from: 'now-15m', to: 'now' } };

/** `routes` are keyed like "GET /resources/status", and give a body or throw as a failed request does. */
export function installGrafana(routes = {}, variables: Variable[] = []) {
  const requests = [];
  async function answer(method, url, body) {
    const route = `${method} ${url.replace('/api/datasources/uid/one', '').split('?')[0]}`.trim();
    requests.push({ route, body });
    return routes[route](body);
  }
  setTemplateSrv(templateService(() => variables));
  setBackendSrv({
    fetch: ({ method = 'GET', url, data }) => defer(async () => ({ data: await answer(method, url, data) })),
    get: (url) => answer('GET', url),
    put: (url, body) => answer('PUT', url, body),
    post: (url, body) => answer('POST', url, body),
  });
  const dataSource = new DataSource({ id: 1, uid: 'one', type: 'pathdelay-ipfix-datasource', jsonData: {} });
  return { dataSource, sent: (route) => requests.filter((one) => one.route === route).map(({ body }) => body) };
}

export const failure = (status, message) => () => {
  throw { status, data: { error: { message } } };
};
