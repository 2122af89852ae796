import type { Project } from '../../config/project.js';
import { AssetryError } from '../../support/errors.js';
import { remember } from '../../support/maps.js';
import { functionCall, keyOf, labelOf, type TagName } from './call.js';

/** One built file, as a template sees it. It prints as its URL. */
export interface TagOutput {
  readonly url: string;
  readonly integrity: string;
}

/** By manifest, so that a new build starts with an empty cache. */
const cache = new WeakMap<object, Map<string, readonly TagOutput[]>>();

/**
 * The files that the last build made for a tag.
 * @throws {AssetryError} `ERR_NOT_BUILT`
 */
export function outputsOf(project: Project, key: string, label: string): readonly TagOutput[] {
  const byKey = remember(cache, project.buildManifest() ?? project, () => new Map());
  return remember(byKey, key, () =>
    project.built(key, `${label}, whose template must be among "build.templates",`).map(({ resource }) => {
      const url = resource.getSrcAttribute() ?? '';
      return { url, integrity: resource.getIntegrityAttribute() ?? '', toString: () => url };
    }),
  );
}

/** Makes a function such as `image()`. It returns a list of outputs, and a list of one also has that output's fields. */
export function assetFunction(project: Project, tag: TagName): (...given: unknown[]) => unknown {
  return (...given) => {
    const call = functionCall(tag, given);
    const outputs = outputsOf(project, keyOf(call), labelOf(call));
    const only = (): TagOutput => {
      if (outputs.length === 1) return outputs[0] as TagOutput;
      throw new AssetryError(
        'ERR_CANNOT_JOIN',
        `${labelOf(call)} was built as ${outputs.length} files, so it has no single URL. Loop over the result, or use the tag.`,
      );
    };
    return Object.defineProperties([...outputs], {
      url: { get: () => only().url },
      integrity: { get: () => only().integrity },
      toString: { value: () => only().url },
    });
  };
}
