import type { Project } from '../../config/project.js';
import { namedBy, REFERENCE_KINDS } from '../../config/references.js';
import { postOrder } from '../../support/graph.js';
import type { PublishedFile } from './published-file.js';

/** The build's files, each after those that it loads, and then all others. So no visitor gets a file whose chunks are missing. */
export function inLoadOrder(outputs: readonly PublishedFile[], project: Project): PublishedFile[] {
  const { files = new Map(), references = new Map() } = project.buildManifest() ?? {};
  const built = postOrder<string>(files.keys(), (file) => namedBy(references, [file], REFERENCE_KINDS));
  const ranks = new Map(built.map((file, rank) => [`${project.config.build.url}/${file}`, rank]));
  const rankOf = ({ name }: PublishedFile): number => ranks.get(`/${name}`) ?? built.length;
  return outputs.toSorted((a, b) => rankOf(a) - rankOf(b));
}
