// ClickHouse's HTTP interface, as far as the product uses it, in front of the engine in this process.
// Arguments: the engine's folder. Prints its port. The user "reader" has readonly = 1 and the password "secret".
/* eslint-disable @typescript-eslint/no-require-imports */
const { writeFileSync } = require('node:fs');
const { createServer } = require('node:http');
const { dirname, join } = require('node:path');
const { buffer } = require('node:stream/consumers');
const { Session } = require('chdb');
// The package's own methods would escape the parameters a second time.
const engine = require(join(dirname(require.resolve('chdb')), 'dist/loader.js')).loadNative();

/** The server's defaults for http_max_uri_size and http_max_field_value_size. */
const MAX_URL_BYTES = 1 << 20;
const MAX_FIELD_BYTES = 1 << 17;
const BODY_FILE = join(process.argv[2], 'request.body');
const NOT_SETTINGS = ['query', 'query_id', 'database', 'default_format', 'wait_end_of_query'];

function account(password, ...statements) {
  const session = new Session(process.argv[2]);
  for (const sql of statements) session.query(sql);
  return { password, session };
}

const USERS = {
  default: account(''),
  reader: account('secret', 'SET readonly = 1'),
  careless: account('', "SET timeout_overflow_mode = 'break'", 'SET readonly = 1'),
};

const failure = (code, name, text) => new Error(`Code: ${code}. DB::Exception: ${text}. (${name})`);

function sessionOf({ headers }) {
  const basic = Buffer.from(headers.authorization?.slice('Basic '.length) ?? '', 'base64').toString();
  const [name, password] = basic ? basic.split(':') : [headers['x-clickhouse-user'], headers['x-clickhouse-key']];
  const user = USERS[name ?? 'default'];
  if (user?.password !== (password ?? '')) throw failure(516, 'AUTHENTICATION_FAILED', 'Authentication failed');
  return user.session;
}

async function readRequest(request) {
  const fields = new Map(new URL(request.url, 'http://front').searchParams);
  let body = await buffer(request);
  if (request.headers['content-type']?.startsWith('multipart/')) {
    const form = await new Response(body, { headers: { 'content-type': request.headers['content-type'] } }).formData();
    for (const [name, value] of form) fields.set(name, value);
    body = Buffer.alloc(0);
  }
  for (const [name, value] of fields) {
    if (Buffer.byteLength(value) > MAX_FIELD_BYTES) throw failure(1000, 'POCO_EXCEPTION', `${name} is too long`);
  }
  return fields.has('query') ? { fields, sql: fields.get('query'), data: body } : { fields, sql: body.toString() };
}

async function run({ connection }, { fields, sql, data }) {
  const parameters = {};
  const settings = [];
  for (const [name, value] of fields) {
    if (name.startsWith('param_')) parameters[name.slice('param_'.length)] = value;
    else if (!NOT_SETTINGS.includes(name)) settings.push(`${name} = '${value}'`);
  }
  const clause = settings.length > 0 && /^\s*(SELECT|WITH|INSERT)/.test(sql) ? ` SETTINGS ${settings.join(', ')}` : '';
  if (data?.length > 0) {
    // Data that follows its statement would end at the first empty line, which binary data may hold.
    writeFileSync(BODY_FILE, data);
    const fromFile = sql.replace(/ FORMAT (\w+)$/, ` FROM INFILE '${BODY_FILE}'${clause} FORMAT $1`);
    await engine.QueryAsyncConnection(connection, fromFile, 'TSV');
    return '';
  }
  const format = fields.get('default_format') ?? 'TSV';
  return (await engine.QueryAsyncConnection(connection, sql + clause, format, parameters)).bytes;
}

// The engine keeps parameters per process, so statements take turns.
let lastTurn = Promise.resolve();

const server = createServer({ maxHeaderSize: MAX_URL_BYTES }, async (request, response) => {
  response.setHeader('X-ClickHouse-Query-Id', new URL(request.url, 'http://front').searchParams.get('query_id') ?? '-');
  try {
    const session = sessionOf(request);
    const call = await readRequest(request);
    const turn = lastTurn.then(() => run(session, call));
    lastTurn = turn.catch(() => {});
    response.end(await turn);
  } catch (error) {
    response.writeHead(500).end(`${error.message.replace(/^.*(?=Code: \d+\. DB::Exception)/, '')}\n`);
  }
});
server.keepAliveTimeout = 30_000;
server.listen(0, '127.0.0.1', () => console.log(server.address().port));
process.stdin.on('end', () => process.kill(process.pid, 'SIGKILL')).resume();
