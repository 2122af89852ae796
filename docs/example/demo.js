// The core in one run: a descriptor, its check, its tag in three forms, and the move to a CDN.
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ResourceManager, validate } from 'assetry';
import { parse, serializeOuter } from 'parse5';

const show = (title, text) => console.log(`${title}\n  ${text}\n`);

const base = mkdtempSync(join(tmpdir(), 'assetry-demo-'));
const etc = join(base, 'flossjs/jquery/etc');
try {
  cpSync(join(import.meta.dirname, 'descriptors'), etc, { recursive: true });
  cpSync(
    createRequire(import.meta.url).resolve('jquery/dist/jquery.min.js'),
    join(etc, '../js/jquery-3.7.1.min.js'),
  );

  const { files, findings } = validate([base]);
  show(
    "Validating jQuery's descriptor against the file from npm",
    `${files} checked, ${findings.length} findings`,
  );
  if (findings.length > 0) throw new Error(findings[0].message);

  const rm = new ResourceManager(base);
  const jquery = () => rm.getJavaScript('flossjs', 'jquery', 'jquery', 3, 'min');
  show("rm.getJavaScript('flossjs', 'jquery', 'jquery', 3, 'min') as HTML", jquery().generateScriptString());
  show('As XHTML', jquery().generateScriptString(true));
  show(
    'As a DOM node with a nonce, serialized by parse5',
    serializeOuter(jquery().generateScriptDomNode(parse(''), 'bm9uY2U')),
  );

  const descriptor = JSON.parse(readFileSync(join(etc, 'jquery-3.7.1-min.json.dist'), 'utf8'));
  const override = { ...descriptor, srcurl: 'https://code.jquery.com/jquery-3.7.1.min.js' };
  writeFileSync(join(etc, 'jquery-3.7.1-min.json'), JSON.stringify(override));
  rm.reload();
  show('The same call, once etc/jquery-3.7.1-min.json names a CDN', jquery().generateScriptString());
} finally {
  rmSync(base, { recursive: true });
}
