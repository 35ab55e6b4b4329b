// The platforms that the backend can be compiled for.

/** By Grafana's name for each platform: Bun's npm package and its compile target. */
export const PLATFORMS = {
  linux_amd64: { runtime: '@oven/bun-linux-x64', target: 'bun-linux-x64' },
  linux_arm64: { runtime: '@oven/bun-linux-aarch64', target: 'bun-linux-arm64' },
  darwin_amd64: { runtime: '@oven/bun-darwin-x64', target: 'bun-darwin-x64' },
  darwin_arm64: { runtime: '@oven/bun-darwin-aarch64', target: 'bun-darwin-arm64' },
  windows_amd64: { runtime: '@oven/bun-windows-x64', target: 'bun-windows-x64' },
};

export type Platform = keyof typeof PLATFORMS;

const GO_NAMES: Record<string, string> = { win32: 'windows', x64: 'amd64' };

/** Not always a `Platform`: Bun also runs on some machines that we do not compile for from elsewhere. */
export const THIS_PLATFORM = [process.platform, process.arch].map((name) => GO_NAMES[name] ?? name).join('_');

export const isPlatform = (name: string): name is Platform => Object.hasOwn(PLATFORMS, name);
export const executableSuffix = (platform: string): string => (platform.startsWith('windows') ? '.exe' : '');
export const executableName = (platform: string): string => `gpx_pathdelay_${platform}${executableSuffix(platform)}`;
