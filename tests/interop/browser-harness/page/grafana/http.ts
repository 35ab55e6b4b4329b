export const API = '/api/datasources/uid/preview';

/** Throws `{ status, data }` on failure, as Grafana's backend service does. */
export async function request(method: string, url: string, body?: unknown, headers?: HeadersInit) {
  const response = await fetch(url, { method, headers, body: body === undefined ? undefined : JSON.stringify(body) });
  const answer = { status: response.status, data: await response.json() };
  if (!response.ok) throw answer;
  return answer;
}
