import { join } from 'node:path';
import { invalidDescriptor } from '../../catalog/product.js';
import { notBuilt } from '../../config/build-manifest.js';
import { withFingerprint } from '../../config/fingerprint.js';
import { contentVersion, type Project } from '../../config/project.js';
import { AssetryError, quote } from '../../support/errors.js';
import { mapInTurn } from '../../support/in-turn.js';
import { remember } from '../../support/maps.js';
import { pathWithin } from '../../support/paths.js';
import { CODINGS, type Coding } from '../content/codings.js';
import { type HashedFile, readHashedFile } from '../content/hashed-file.js';
import { isCompressible } from '../content/media-type.js';
import { checkedContentType } from '../content/served-text.js';
import { algorithmFor, mismatch } from '../content/verify.js';
import type { PublicFile } from '../urls/public-file.js';
import { PublicUrls } from '../urls/public-urls.js';
import { type AssetsLink, assetsLinks, cannotLink } from './links.js';
import { candidatePaths } from './public-paths.js';
import { ancestorsOf, isFileName, type PublishedFile } from './published-file.js';
import type { PublishRecord } from './record.js';
import type { PlannedFile } from './replaced.js';

interface PublishPlan {
  /** What the folder should hold, by name. */
  readonly outputs: Map<string, PublishedFile>;
  readonly planned: readonly PlannedFile[];
  readonly urls: PublicUrls;
}

/**
 * What the folder should hold, with every checksum checked. Writes nothing.
 * @param problems Collects every problem, so that one run can report them all.
 */
export async function planOutputs(
  project: Project,
  record: PublishRecord,
  link: boolean,
  problems: AssetryError[],
): Promise<PublishPlan> {
  const { catalog } = project.resources;
  const urls = new PublicUrls(project.resources, project, (error) => problems.push(error));
  for (const reading of urls.declared.invalid) problems.push(invalidDescriptor(reading));
  for (const conflict of urls.declared.conflicts.values()) problems.push(conflict);
  const entries = [...project.config.bundles.values()].flatMap(({ js, css }) => [...js, ...css]);
  const built = entries.find(({ source }) => source.type === 'built');
  if (built && !project.buildManifest()) problems.push(notBuilt(quote(built.source.text), null));
  const worker = project.config.build.serviceWorker;
  if (worker && !project.buildManifest()?.outputs.has(worker.key))
    problems.push(notBuilt(`The service worker ${quote(worker.src)}`, null));
  const links = link ? assetsLinks(catalog, record.folder, problems) : new Map<string, AssetsLink>();

  const files = candidatePaths(project, urls).flatMap((path) =>
    [urls.at(path), urls.fingerprinted(path)].flatMap((file, index) => {
      // The folder may lie inside one that is published, and its earlier output must not be published again.
      const isOutput = file && record.has(pathWithin(record.folder, file.realPath) ?? '');
      return file && !isOutput ? [{ plain: path.slice(1), file, isHashed: index === 1 }] : [];
    }),
  );
  const contents = await readAll(files.map(({ file }) => file));

  const outputs = new Map([...links].map(([name, { output }]) => [name, output]));
  const compressed: PublishedFile[] = [];
  const planned: PlannedFile[] = [];
  for (const [index, { plain, file, isHashed }] of files.entries()) {
    const content = contents[index] as HashedFile | AssetryError;
    if (content instanceof AssetryError) {
      problems.push(content);
      continue;
    }
    const name = isHashed ? withFingerprint(plain, contentVersion(content.digest)) : plain;
    if (!isHashed) planned.push({ name, file, content });
    const linked = name.split('/', 3).join('/');
    const source = links.get(linked)?.source;
    if (!isFileName(name))
      problems.push(unwritable(name, 'cannot be the path of a file. Give the file another URL.'));
    else if (source === undefined) {
      outputs.set(name, { type: 'copy', name, content, signature: content.digest.text });
      if (isCompressible(file.mime) && content.size > 0) compressed.push(...compressedForms(name, content));
    } else if (join(source, name.slice(linked.length)) !== file.path) {
      problems.push(
        cannotLink(
          file.path,
          `its URL ${quote(`/${name}`)} lies inside a linked folder. Give it another URL`,
        ),
      );
    }
  }
  // A real file named `a.js.gz` wins over the compressed form of `a.js`.
  for (const output of compressed) remember(outputs, output.name, () => output);
  for (const name of outputs.keys()) {
    const clash = ancestorsOf(name).find((ancestor) => outputs.has(ancestor));
    if (clash !== undefined)
      problems.push(
        unwritable(name, `needs a folder where ${quote(`/${clash}`)} is a file. Give one another URL.`),
      );
  }
  return { outputs, planned, urls };
}

/** Each file's content, or why it must not be published. */
function readAll(files: readonly PublicFile[]): Promise<(HashedFile | AssetryError)[]> {
  const contents = new Map<string, Promise<HashedFile>>();
  return mapInTurn(files, async (file) => {
    if (file.fault) return file.fault;
    const algorithm = algorithmFor(file);
    const read = (): Promise<HashedFile> => readHashedFile(file.realPath, algorithm, 0);
    try {
      const content = await remember(contents, `${algorithm} ${file.realPath}`, read);
      // Called only for its warning about encodings. The web server chooses the header.
      await checkedContentType(file.mime, content);
      return mismatch(file, content) ?? content;
    } catch (error) {
      if (!(error instanceof AssetryError)) throw error;
      return error;
    }
  });
}

function compressedForms(name: string, content: HashedFile): PublishedFile[] {
  return (Object.keys(CODINGS) as Coding[]).map((coding) => ({
    type: 'compressed',
    name: name + CODINGS[coding].extension,
    content,
    coding,
    signature: `${coding} ${content.digest.text}`,
  }));
}

function unwritable(name: string, cause: string): AssetryError {
  return new AssetryError('ERR_UNPUBLISHABLE_URL', `The URL ${quote(`/${name}`)} ${cause}`);
}
