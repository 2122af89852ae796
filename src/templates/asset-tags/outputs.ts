import type { Project } from '../../config/project.js';
import { AssetryError } from '../../support/errors.js';
import { remember } from '../../support/maps.js';
import { functionCall, keyOf, labelOf, type TagName } from './call.js';

/** One built file, as a template sees it. It prints as its URL. */
export interface TagOutput {
  readonly url: string;
  readonly integrity: string;
}

const known = new WeakMap<object, Map<string, readonly TagOutput[]>>();

/**
 * What the last build made for a tag.
 * @throws {AssetryError} `ERR_NOT_BUILT`
 */
export function outputsOf(project: Project, key: string, label: string): readonly TagOutput[] {
  const byKey = remember(known, project.buildManifest() ?? project, () => new Map());
  return remember(byKey, key, () =>
    project.built(key, `${label}, whose template must be among "build.templates",`).map(({ resource }) => {
      const url = resource.getSrcAttribute() ?? '';
      return { url, integrity: resource.getIntegrityAttribute() ?? '', toString: () => url };
    }),
  );
}

/** A template function. Its result is the list of outputs, and also stands for the only one. */
export function assetFunction(project: Project, tag: TagName): (...given: unknown[]) => unknown {
  return (...given) => {
    const call = functionCall(tag, given);
    const outputs = outputsOf(project, keyOf(call), labelOf(call));
    const only = (): TagOutput => {
      if (outputs.length === 1) return outputs[0] as TagOutput;
      throw new AssetryError(
        'ERR_CANNOT_JOIN',
        `${labelOf(call)} was built as ${outputs.length} files, which one URL cannot stand for. Loop over the result, or use the tag.`,
      );
    };
    return Object.defineProperties([...outputs], {
      url: { get: () => only().url },
      integrity: { get: () => only().integrity },
      toString: { value: () => only().url },
    });
  };
}
