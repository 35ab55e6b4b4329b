import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { manifestOf, ROOT } from './project';

const PACKAGE_FOLDER = /node_modules\/(?:.*\/node_modules\/)?(?:@[^/]+\/)?[^/]+/;
const LICENCE_FILE = /^(licen[cs]e|notice|copying)/i;

function describePackage(folder: string): string {
  const { name, version, license } = manifestOf(folder);
  const files = readdirSync(join(ROOT, folder)).filter((file) => LICENCE_FILE.test(file));
  const texts = files.map((file) => readFileSync(join(ROOT, folder, file), 'utf8').trim());
  return [`${name} ${version} (${license})`, ...texts].join('\n\n');
}

function describeRuntime(): string {
  const { version } = manifestOf('node_modules/bun');
  return `Bun ${version} (MIT)

The backend executable contains the Bun runtime, which statically links JavaScriptCore (LGPL-2) and other libraries.
Their licences, their source and how to relink: https://github.com/oven-sh/bun/blob/bun-v${version}/LICENSE.md`;
}

/** The licence texts of every package that one of these bundled source files belongs to. */
export function thirdPartyLicences(sourcePaths: string[]): string {
  const folders = new Set(sourcePaths.flatMap((path) => PACKAGE_FOLDER.exec(path.replaceAll('\\', '/')) ?? []));
  const sections = [describeRuntime(), ...[...folders].sort().map(describePackage)];
  return `${sections.join(`\n\n${'='.repeat(80)}\n\n`)}\n`;
}
