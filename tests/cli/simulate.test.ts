import { once } from 'node:events';
import { createServer } from 'node:net';
import { incidentLine } from '../../src/simulator/incident-line';
import { closedPort } from '../simulator/receiver';
import { runCli, spawnCli, startCollector } from '../support/cli';
import { eventually } from '../support/plugin-client';

describe('simulate', () => {
  test('with no duration left, sends its history and exits', async () => {
    const collector = await startCollector();
    try {
      const flags = ['--to', `localhost:${collector.udpPort}`, '--history', '1m', '--duration', '0'];
      const { status, stdout, stderr } = await runCli(['simulate', ...flags]);
      expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
      // Six intervals of eight flows at four nodes.
      expect(stderr).toContain('records=192');
      await eventually(async () => (await (await fetch(`${collector.url}/api/v1/status`)).json()).records === 192);
    } finally {
      await collector.stop();
    }
  });

  test('fails when its time is up and no collector came', async () => {
    const { port } = await closedPort();
    const { status, stderr } = await runCli(['simulate', '--to', `127.0.0.1:${port}`, '--duration', '0']);
    expect(status).toBe(1);
    expect(stderr).toContain(`Cannot send to 127.0.0.1:${port}: nothing listens on that UDP port`);
  });

  test.each([
    [[], '--to'],
    [['--to', '127.0.0.1:0'], 'cannot be 0'],
    [['--history', '2d'], 'at most 1d'],
  ])('refuses %j', async (flags, cause) => {
    const { status, stderr } = await runCli(['simulate', ...flags]);
    expect(status).toBe(2);
    expect(stderr).toContain(cause);
  });
});

describe('demo', () => {
  test('prints plain tables, serves the API although its port is taken, and stops at Ctrl-C', async () => {
    const squatter = createServer().listen(0, '127.0.0.1');
    await once(squatter, 'listening');
    const { child, output, finished } = spawnCli(['demo', '--http-port', String(squatter.address().port)]);
    try {
      await eventually(() => /^(Calm\.|Incident:)/m.test(output.stdout));
      expect(output.stdout).toMatch(/^node +egressInterface +mean \(µs\) +min \(µs\) +max \(µs\)/m);
      expect(output.stdout).toMatch(/^R1 +312 \(to-R2\) +2[12](\.\d+)? +\d+ +\d+/m);
      expect(output.stdout).toMatch(/^Slowest hop: (R4 to R3|R1 to R2), which adds [\d.]+ µs/m);
      expect(output.stdout).not.toContain('\x1b');

      const [, url, body] = /curl (\S+).*-d '(.*?)'/s.exec(output.stdout);
      const answer = await fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body });
      expect((await answer.json()).rows.map(({ labels }) => labels.bgpCommunity)).toContain('65000:100');
    } finally {
      child.kill('SIGINT');
      squatter.close();
    }
    expect(await finished).toMatchObject({ status: 0, stderr: '' });
  });

  test.each([
    ['00:00:30', 'Incident: the link from R1 to R2 is congested; ends in 1m 30s.'],
    ['00:02:00', 'Calm. In 1m 00s, customer studio (65000:200) moves to the path via R4.'],
    ['00:04:59.5', 'Incident: customer studio (65000:200) moves to the path via R4; ends in 0m 01s.'],
    ['00:05:00', 'Calm. In 7m 00s, the link from R1 to R2 is congested.'],
  ])('at %s says what is going on', (time, line) => {
    expect(incidentLine(Date.parse(`2030-01-01T${time}Z`))).toBe(line);
  });
});
