import { summariseHealth } from '../../diagnosis/health-summary';
import { quote } from '../../model/errors';
import type { Instance } from '../instances/instance';
import type { ContextRequest, HealthResponse } from '../protocol/messages';
import type { Backend } from './context';
import { asFailure } from './failure';

function takeoverAdvice(holders: Instance[]): string {
  if (holders.length === 0) return '';
  const names = holders.map(({ name }) => quote(name)).join(' and ');
  return (
    ` The port is held by the data source ${names} of this organisation. If that was deleted or is no longer ` +
    'wanted, an Admin can take over its port and data on this page.'
  );
}

export async function checkHealth(
  { instances, log }: Backend,
  request: ContextRequest,
  signal: AbortSignal,
): Promise<HealthResponse> {
  try {
    const instance = await instances.of(request);
    const { ok, message } = summariseHealth(await instance.service.status(signal));
    const advice = takeoverAdvice(await instances.takeoverCandidates(instance));
    return { status: ok ? 'OK' : 'ERROR', message: message + advice };
  } catch (error) {
    return { status: 'ERROR', message: asFailure(error, log).message };
  }
}
