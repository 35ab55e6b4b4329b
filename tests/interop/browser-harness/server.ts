// The few routes of Grafana's HTTP API that the plugin uses, passed on to the compiled backend. It has one data source.
import { serve } from '@hono/node-server';
import { serveStatic } from '@hono/node-server/serve-static';
import { Hono } from 'hono';
import { stream } from 'hono/streaming';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../support/files';
import { PLUGIN_ID } from '../../support/plugin-client';

const UID = 'preview';
const ASSETS = join(ROOT, 'node_modules/@grafana/ui/dist/public');
const DASHBOARDS = join(ROOT, 'provisioning/dashboards/json');
const BACK_ARROW = `<svg viewBox="0 0 24 24">
  <path d="M11 9l-3 3 3 3M16.5 9l-3 3 3 3" fill="none" stroke="currentColor" stroke-width="2" stroke-linecap="round"/>
</svg>`;

const read = (...path) => readFileSync(join(...path), 'utf8');

/**
 * `backend` gives the running backend, if there is one. With `lastBuild`, which gives `{ id, errors }`, the page
 * follows the builds.
 */
export async function startServer({ backend, pageDir, jsonData, port, lastBuild }) {
  const state = {
    saved: { id: 1, uid: UID, type: PLUGIN_ID, name: 'Path Delay', url: '', version: 1, jsonData },
    secrets: {} as Record<string, string>,
    openStreams: 0,
  };
  function client() {
    if (!backend()) throw new Error('The backend is not running.');
    return backend().with({ ...state.saved, secureJsonData: state.secrets, lastUpdatedMS: state.saved.version });
  }
  const shown = () => ({
    ...state.saved,
    secureJsonFields: Object.fromEntries(Object.entries(state.secrets).map(([name, text]) => [name, text !== ''])),
  });

  const app = new Hono();
  const api = `/api/datasources/uid/${UID}`;
  // Nothing here asks for a login, so other sites open in the same browser are kept out.
  app.use(async (c, next) => {
    const isOwn = new URL(c.req.url).origin === url && (c.req.header('origin') ?? url) === url;
    return isOwn ? next() : c.text(`Open ${url}`, 403);
  });
  app.onError((error, c) => c.json({ message: error.message }, 500));
  app.get('/api/dashboards', (c) =>
    c.json(
      readdirSync(DASHBOARDS)
        .filter((file) => file.endsWith('.json'))
        .map((file) => JSON.parse(read(DASHBOARDS, file))),
    ),
  );
  if (lastBuild) app.get('/api/build', (c) => c.json(lastBuild()));
  app.get(api, (c) => c.json(shown()));
  app.put(api, async (c) => {
    const { version, url, jsonData, secureJsonData } = await c.req.json();
    if (version < state.saved.version) return c.json({ message: 'Someone else has changed this data source' }, 409);
    state.saved = { ...state.saved, url, jsonData, version: version + 1 };
    Object.assign(state.secrets, secureJsonData);
    return c.json({ datasource: shown() });
  });
  app.get(`${api}/health`, async (c) => c.json(await client().checkHealth()));
  app.all(`${api}/resources/*`, async (c) => {
    const path = c.req.url.slice(`${url}${api}/resources/`.length);
    const { status, body } = await client().callResource(path, { method: c.req.method, body: await c.req.text() });
    return Response.json(body, { status });
  });
  app.post('/api/ds/query', async (c) => {
    const { queries, from, to } = await c.req.json();
    return c.json({ results: await client().queryData(queries, { from: Number(from), to: Number(to) }) });
  });
  // Grafana Live, as one line of JSON for each packet.
  app.post('/api/live', async (c) => {
    const { path, data } = await c.req.json();
    const { status } = await client().subscribeStream(path, data);
    if (status !== 'OK') return c.json({ message: status }, 403);
    return stream(c, async (lines) => {
      const left = new AbortController();
      lines.onAbort(() => left.abort());
      state.openStreams++;
      await client()
        .runStream(path, data, (frame) => lines.writeln(JSON.stringify(frame)), left.signal)
        .finally(() => state.openStreams--);
    });
  });
  app.use('/public/build/*', serveStatic({ root: ASSETS, rewriteRequestPath: (path) => path.split('/build')[1] }));
  // The packages ship only some of Grafana's icons, and none of its fonts.
  app.get('/public/build/img/icons/*', (c) => {
    const isBackArrow = c.req.path.endsWith('/angle-double-left.svg');
    return c.body(isBackArrow ? BACK_ARROW : '<svg/>', 200, { 'Content-Type': 'image/svg+xml' });
  });
  app.get('/public/fonts/*', (c) => c.body(null, 204));
  app.on('GET', ['/', '/d/*', '/panel', '/settings'], (c) => {
    const reload = lastBuild && `<script>buildId = ${lastBuild().id};\n${read(__dirname, 'page/reload.js')}</script>`;
    return c.html(read(__dirname, 'page/index.html').replace('</body>', () => `${reload ?? ''}</body>`));
  });
  app.use(serveStatic({ root: pageDir }));

  const server = serve({ fetch: app.fetch, hostname: '127.0.0.1', port, overrideGlobalObjects: false });
  await once(server, 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  const stop = () => {
    server.closeAllConnections();
    return new Promise((resolve) => server.close(resolve));
  };
  return { url, state, client, stop };
}
