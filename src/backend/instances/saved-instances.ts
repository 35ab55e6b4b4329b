import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { messageOf } from '../../model/errors';
import type { Logger } from '../../model/logger';
import { describeIssues } from '../../model/schema-errors';
import { TRANSPORTS } from '../../model/status';

const FORMAT_VERSION = 1;
const FILE_NAME = 'settings.json';
const FOLDER_PREFIX = 'org-';
const MAX_UID_LENGTH = 40;

const savedSchema = z.object({
  version: z.literal(FORMAT_VERSION, 'written by another release'),
  orgId: z.int(),
  uid: z.string(),
  name: z.string(),
  jsonData: z.string(),
  secrets: z.object({ tlsCert: z.string(), tlsKey: z.string(), tlsCa: z.string() }).partial(),
  /** The listeners that it really held, as opposed to those whose port it was waiting for. */
  listening: z.array(z.enum(TRANSPORTS)),
});

export type SavedInstance = Omit<z.output<typeof savedSchema>, 'version'>;
type Identity = Pick<SavedInstance, 'orgId' | 'uid'>;

/**
 * The settings of embedded collectors, each in a folder of its own. Grafana sends settings only with a request, so
 * without these nothing would listen after a restart. Failures are only logged, as warnings.
 */
export class SavedInstances {
  constructor(
    private readonly root: string,
    /** Grafana keeps secrets encrypted, so they reach the disk in the clear only if the server's owner asks. */
    private readonly keepsSecrets: boolean,
    private readonly log: Logger,
  ) {}

  folderOf({ orgId, uid }: Identity): string {
    const readable = uid.replace(/[^\w-]/g, '_').slice(0, MAX_UID_LENGTH);
    // The hash keeps apart uids that differ only in letter case or in replaced characters.
    const hash = createHash('sha256').update(uid).digest('hex').slice(0, 12);
    return join(this.root, `${FOLDER_PREFIX}${orgId}-${readable}-${hash}`);
  }

  /** A subfolder without the settings, so that a takeover can move the data with one rename. */
  dataDirOf(instance: Identity): string {
    return join(this.folderOf(instance), 'store');
  }

  async loadAll(): Promise<SavedInstance[]> {
    const names = await this.attempt('read', this.root, () => readdir(this.root));
    const loaded: SavedInstance[] = [];
    for (const name of (names ?? []).filter((entry) => entry.startsWith(FOLDER_PREFIX)).sort()) {
      const path = join(this.root, name, FILE_NAME);
      await this.attempt('read', path, async () => {
        const parsed = savedSchema.safeParse(JSON.parse(await readFile(path, 'utf8')));
        if (!parsed.success) throw new Error(describeIssues(parsed.error.issues));
        loaded.push(parsed.data);
      });
    }
    return loaded;
  }

  async save(instance: SavedInstance): Promise<void> {
    const folder = this.folderOf(instance);
    const path = join(folder, FILE_NAME);
    await this.attempt('save', path, async () => {
      const secrets = this.keepsSecrets ? instance.secrets : {};
      const saved = savedSchema.parse({ ...instance, secrets, version: FORMAT_VERSION });
      await mkdir(folder, { recursive: true, mode: 0o700 });
      await writeFile(`${path}.new`, JSON.stringify(saved, null, 2), { mode: 0o600, flush: true });
      await rename(`${path}.new`, path);
    });
  }

  /** Saves again, unless the server's owner has deleted the folder in order to remove this collector. */
  async refresh(instance: SavedInstance): Promise<void> {
    if (existsSync(this.folderOf(instance))) await this.save(instance);
  }

  async forget(instance: Identity): Promise<void> {
    const path = join(this.folderOf(instance), FILE_NAME);
    await this.attempt('remove', path, () => rm(path));
  }

  private async attempt<T>(verb: string, path: string, action: () => Promise<T>): Promise<T | undefined> {
    try {
      return await action();
    } catch (error) {
      if (verb === 'save' || (error as NodeJS.ErrnoException).code !== 'ENOENT') {
        this.log('warn', `Cannot ${verb} the settings that resume collection after a restart`, {
          path,
          error: messageOf(error),
        });
      }
      return undefined;
    }
  }
}
