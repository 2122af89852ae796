import type { Page } from '../../page/page.js';
import { attributeOf, RANK } from '../../page/render/page-tag.js';

export const INTEGRITY_POLICY = 'blocked-destinations=(script)';

/** The URLs of a page's scripts and modules that `Integrity-Policy` blocks. */
export function scriptsWithoutIntegrity(page: Page): string[] {
  const { tags, importMap } = page.parts().layout.plan;
  const urls = [...importMap.unchecked].filter((url) => !importMap.integrity.has(url));
  for (const { tag, rank } of tags) {
    const url = rank === RANK.script ? attributeOf(tag, 'src') : undefined;
    // An integrity counts only if the request uses CORS. A module's request always does.
    const hasCors = attributeOf(tag, 'type') === 'module' || attributeOf(tag, 'crossorigin') !== undefined;
    if (url !== undefined && !/^(?:data|blob):/i.test(url) && !(hasCors && attributeOf(tag, 'integrity')))
      urls.push(url);
  }
  return urls;
}
