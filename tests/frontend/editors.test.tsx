import { render, screen, waitFor, within } from '@testing-library/react';
import { userEvent } from '@testing-library/user-event';
import React, { useState } from 'react';
import { ConfigEditor } from '../../src/frontend/config-editor/ConfigEditor';
import { QueryEditor } from '../../src/frontend/query-editor/QueryEditor';
import { DIMENSIONS } from '../../src/model/dimensions';
import { parseSettings } from '../../src/model/settings';
import { failure, installGrafana, RANGE } from './support/grafana';

const user = userEvent.setup({ delay: null, pointerEventsCheck: 0 });
const field = (label) => screen.getByLabelText(new RegExp(`^${label}`), { selector: 'input, textarea' });
const click = async (text) => user.click(await screen.findByText(text));

async function fill(input, text) {
  await user.clear(input);
  await user.paste(text);
}

/** Renders a controlled editor, and gives every value that it has reported. */
function mount(initial, editor) {
  const changes = [];
  function Host() {
    const [value, setValue] = useState(initial);
    return editor(value, (changed) => (changes.push(changed), setValue(changed)));
  }
  render(<Host />);
  return changes;
}

describe('query editor', () => {
  const VALUES = 'POST /resources/dimensions/dscp/values';

  async function open(query, { data, routes } = {}) {
    const dimensions = DIMENSIONS.map((dimension) => ({ ...dimension, present: dimension.name === 'dscp' }));
    const { dataSource, sent } = installGrafana({ 'GET /resources/dimensions': () => ({ dimensions }), ...routes });
    const onRunQuery = jest.fn();
    const changes = mount({ refId: 'A', ...query }, (value, onChange) => (
      <QueryEditor datasource={dataSource} query={value} range={RANGE} {...{ data, onChange, onRunQuery }} />
    ));
    await waitFor(() => expect(sent('GET /resources/dimensions')).toHaveLength(1));
    return { changes, onRunQuery, sent };
  }

  test('two clicks give the worst ten egress interfaces, and say that delay is cumulative', async () => {
    const { changes, onRunQuery } = await open({});
    await click('Ready-made queries');
    await click('Egress interfaces');
    expect(changes).toMatchObject([{ version: 1, metrics: ['max'], groupBy: ['node', 'egressInterface'], limit: 10 }]);
    expect(onRunQuery).toHaveBeenCalledTimes(1);
    expect(field('Top N').value).toBe('10');
    expect(screen.getByText(/Delay is cumulative/)).toBeDefined();
  });

  test('a filter joins the query only once it has a value, which the other filters narrow', async () => {
    const filters = [{ dimension: 'node', op: 'in', values: ['R1'] }];
    const { changes, sent } = await open({ filters }, { routes: { [VALUES]: () => ({ values: ['46'], names: {} }) } });
    await click('Add filter');
    await user.click(field('Filter 2 dimension'));
    expect((await screen.findAllByRole('option'))[0].textContent).toContain('DSCP');
    await click('DSCP');
    expect(changes).toEqual([]);
    await user.click(field('Filter 2 values'));
    await click('46');
    expect(sent(VALUES)[0]).toMatchObject({ filters, from: 1_000_000, to: 1_900_000 });
    expect(changes).toMatchObject([{ filters: [...filters, { dimension: 'dscp', op: 'in', values: ['46'] }] }]);
  });

  test('the default flow, one flow and chosen dimensions are three different queries', async () => {
    const { changes } = await open({ kind: 'changes' });
    await user.click(field('Same flow'));
    await click('All as one flow');
    await click('DSCP');
    await user.click(screen.getByRole('option', { name: /^DSCP/ }));
    expect(changes.map(({ flowBy }) => flowBy)).toEqual([[], ['dscp'], undefined]);
  });

  test('a wrong step is pointed out and not applied', async () => {
    const { changes } = await open({});
    await user.type(field('Step'), '5x{Enter}');
    expect(screen.getByText('Use a duration like 30s or 5m')).toBeDefined();
    await user.type(field('Step'), '{Backspace}m{Enter}');
    expect(changes).toMatchObject([{ stepMs: 300_000 }]);
  });

  test("its own answer's notices are shown once", async () => {
    const frame = (refId, text) => ({ refId, meta: { notices: [{ severity: 'warning', text }] } });
    await open({}, { data: { series: [frame('A', '<b>Cut</b>'), frame('A', '<b>Cut</b>'), frame('B', 'Other')] } });
    expect(screen.getByRole('status').textContent).toBe('<b>Cut</b>');
  });

  test('the annotation editor saves a query for events', async () => {
    const { dataSource } = installGrafana({ 'GET /resources/dimensions': () => ({ dimensions: [] }) });
    const Editor = dataSource.annotations.QueryEditor;
    const changes = mount(undefined, (query, onChange) => <Editor datasource={dataSource} {...{ query, onChange }} />);
    await user.click(field('Same flow'));
    await click('All as one flow');
    expect(changes).toMatchObject([{ kind: 'changes', view: 'events', flowBy: [] }]);
  });

  test('a query from a newer release is left alone', async () => {
    const { changes } = await open({ version: 2 });
    expect(screen.getByText('This query cannot be edited')).toBeDefined();
    expect(changes).toEqual([]);
  });
});

describe('config editor', () => {
  const STATUS = {
    records: 0,
    flowKeys: 0,
    memory: { usedBytes: 0, budgetBytes: 0 },
    listeners: [],
    exporters: [],
    problems: [],
    refusedSenders: [
      { address: '192.0.2.7', messages: 3, reason: 'address' },
      { address: '192.0.2.8', messages: 1, reason: 'certificate', detail: 'Its name is not allowed' },
    ],
  };

  async function open(given = {}, routes = {}) {
    const saved = { uid: 'one', version: 4, url: '', jsonData: {}, secureJsonFields: {}, ...given };
    const { sent } = installGrafana({
      'GET /resources/status': () => STATUS,
      GET: () => saved,
      PUT: (body) => ({ datasource: { ...body, version: body.version + 1 } }),
      ...routes,
    });
    const changes = mount(saved, (options, change) => <ConfigEditor options={options} onOptionsChange={change} />);
    await screen.findByText('192.0.2.7');
    return { sent, page: () => changes.at(-1) };
  }

  test('Allow saves the sender beside the defaults, and leaves other edits unsaved', async () => {
    const { sent, page } = await open();
    await fill(field('TCP address'), '127.0.0.1:1');
    await click('Allow');
    const allow = ['127.0.0.0/8', '::1', '192.0.2.7'];
    await waitFor(() => expect(page().version).toBe(5));
    expect(sent('PUT').map(({ jsonData }) => jsonData)).toEqual([{ allow }]);
    expect(page().jsonData).toEqual({ allow, listen: { tcp: '127.0.0.1:1' } });
    expect(field('Allowed exporters').value).toBe(allow.join('\n'));
  });

  test('a save that fails is shown, and changes nothing', async () => {
    const { page } = await open({}, { PUT: failure(403, 'Not yours') });
    await click('Allow');
    await screen.findByText('Not yours');
    expect(page()).toBeUndefined();
  });

  test('a provisioned data source is pointed to its file', async () => {
    await open({ readOnly: true });
    expect(screen.queryByText('Allow')).toBeNull();
    expect(screen.getByText(/provisioning file/)).toBeDefined();
  });

  test("settings are checked as typed, an emptied one is removed, and Grafana's own keys stay", async () => {
    const { page } = await open({ jsonData: { manageAlerts: true } });
    await fill(field('UDP address'), '4739');
    await screen.findByText(/^"4739" is not HOST:PORT/);
    await user.clear(field('UDP address'));
    await waitFor(() => expect(screen.queryByText('Correct these settings before saving')).toBeNull());
    expect(page().jsonData).toEqual({ manageAlerts: true });
  });

  test('nodes are edited as rows, with their interface names as lines', async () => {
    const { page } = await open({ jsonData: { nodes: [{ address: '192.0.2.1' }, { address: '192.0.2.2' }] } });
    await user.click(screen.getByLabelText('Remove node 1'));
    expect(within(screen.getByLabelText('node 1')).getByLabelText('Exporter address').value).toBe('192.0.2.2');
    await click('Interfaces and more');
    await fill(field('Interface names'), '312 = to R2 = west\r\n7: eth0\n');
    expect(page().jsonData.nodes).toEqual([{ address: '192.0.2.2', interfaces: { 312: 'to R2 = west', 7: 'eth0' } }]);
    await click('Add delay element');
    await fill(field('Element id'), 'x');
    await screen.findByText('nodes[0].delayElements[0].id: expected a whole number');
    expect(screen.getByText('nodes[0].delayElements[0].statistic: required')).toBeDefined();
  });

  test('per-packet settings are saved with their types', async () => {
    const { page } = await open({ jsonData: { perPacket: { namespaces: [{ id: 1 }] } } });
    await fill(field('Encapsulating nodes'), '7, 192.0.2.1');
    await fill(field('Id of ioamE2EData'), '500');
    expect(parseSettings(page().jsonData).perPacket).toMatchObject({
      namespaces: [{ id: 1 }],
      encapsulatingNodes: ['7', '192.0.2.1'],
      rawExport: { ioamE2EData: 500 },
    });
  });

  test('ClickHouse mode keeps its password out of the settings, also when typed into the URL', async () => {
    const { page } = await open({ jsonData: { mode: 'clickhouse' } });
    await fill(field('ClickHouse URL'), 'https://me:secret@clickhouse:8443');
    expect(await screen.findByText(/^must not hold a user or a password/)).toBeDefined();
    await fill(field('ClickHouse URL'), 'https://clickhouse:8443');
    await fill(field('Password'), 'secret');
    expect(page().jsonData).toEqual({ mode: 'clickhouse', clickhouse: { url: 'https://clickhouse:8443' } });
    expect(page().secureJsonData).toEqual({ clickhousePassword: 'secret' });
  });

  describe('a change of mode', () => {
    const url = 'https://clickhouse:8443';
    const READER = { mode: 'clickhouse', clickhouse: { url, user: 'grafana' } };
    const WRITER = { clickhouse: { url, user: 'pathdelay', spool: '2GiB' } };
    async function choose(...modes) {
      for (const name of modes) await user.click(screen.getByRole('radio', { name }));
    }

    test.each([[['Embedded']], [['Remote', 'Embedded']]])(
      'to %j does not write to the server that was read',
      async (modes) => {
        const { page } = await open({ jsonData: READER });
        await choose(...modes);
        expect(page().jsonData).toEqual({ mode: 'embedded', clickhouse: { user: 'grafana' } });
        expect(field('ClickHouse URL').value).toBe('');
      },
    );

    test('saves no URL with remote mode, for a later change to find', async () => {
      const { page } = await open({ jsonData: { mode: 'ClickHouse', clickhouse: { url } } });
      await choose('Remote');
      expect(page().jsonData).toEqual({ mode: 'remote' });
    });

    test('and back gives the reader its server again', async () => {
      const { page } = await open({ jsonData: READER });
      await choose('Embedded', 'Remote', 'ClickHouse');
      expect(page().jsonData).toEqual(READER);
      expect(field('ClickHouse URL').value).toBe(url);
    });

    test('and back leaves a writing collector as it was', async () => {
      const { page } = await open({ jsonData: WRITER });
      await choose('Remote', 'Embedded', 'ClickHouse');
      expect(field('ClickHouse URL').value).toBe(url);
      await fill(field('ClickHouse URL'), 'https://another:8443');
      await fill(field('User'), 'grafana');
      await choose('Embedded');
      expect(page().jsonData).toEqual({ ...WRITER, mode: 'embedded' });
    });

    test('and back does not make a collector write', async () => {
      const { page } = await open();
      await choose('ClickHouse');
      await fill(field('ClickHouse URL'), url);
      await choose('Embedded');
      expect(page().jsonData).toEqual({ mode: 'embedded' });
    });

    test('lets the collector write once a URL is entered for that', async () => {
      const { page } = await open({ jsonData: READER });
      await choose('Embedded');
      await fill(field('ClickHouse URL'), url);
      expect(page().jsonData).toEqual({ ...READER, mode: 'embedded' });
    });
  });

  test('secrets go to secureJsonData, and one that is reset is sent empty', async () => {
    const { page } = await open({ jsonData: { mode: 'remote' }, secureJsonFields: { httpsCa: true } });
    await fill(field('Token'), 'secret');
    await click('Reset');
    expect(page().secureJsonData).toEqual({ httpToken: 'secret', httpsCa: '' });
    expect(page().jsonData).toEqual({ mode: 'remote' });
    await fill(field('Certificate authority'), '/etc/ca.pem');
    expect(screen.getByText(/Paste unencrypted PEM text/)).toBeDefined();
  });
});
