import type { ServiceDefinition } from '@grpc/grpc-js';
import { fromJSON } from '@grpc/proto-loader';
import { parse, Root } from 'protobufjs';

/** The services that `.proto` texts define, by full name, decoding messages as messages.ts describes them. */
export function loadServices(protoTexts: string[]): Record<string, ServiceDefinition> {
  const root = new Root();
  for (const text of protoTexts) parse(text, root, { keepCase: true });
  const definitions = fromJSON(root.toJSON(), { longs: Number, enums: String, defaults: true });
  return definitions as Record<string, ServiceDefinition>;
}
