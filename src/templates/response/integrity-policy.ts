import type { Page } from '../../page/page.js';
import { attributeOf, RANK } from '../../page/render/page-tag.js';

export const INTEGRITY_POLICY = 'blocked-destinations=(script)';

/** The URLs of a page's scripts and modules that the policy blocks. */
export function scriptsWithoutIntegrity(page: Page): string[] {
  const { tags, importMap } = page.parts().layout.plan;
  const urls = [...importMap.unchecked].filter((url) => !importMap.integrity.has(url));
  for (const { tag, rank } of tags) {
    const url = rank === RANK.script ? attributeOf(tag, 'src') : undefined;
    // The policy counts an integrity only on a request that is made with CORS, as a module's always is.
    const hasCors = attributeOf(tag, 'type') === 'module' || attributeOf(tag, 'crossorigin') !== undefined;
    if (url !== undefined && !/^(?:data|blob):/i.test(url) && !(hasCors && attributeOf(tag, 'integrity')))
      urls.push(url);
  }
  return urls;
}
