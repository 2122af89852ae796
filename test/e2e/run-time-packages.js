// Real packages that need more than their main files. `works` runs in the page, with `$$`, `style` and `soon` at hand.

const INLINE_STYLES = { 'style-src': "'unsafe-inline'" };
const ADDS_SCRIPTS = { ...INLINE_STYLES, 'script-src': "'strict-dynamic'" };

async function tinymceWorks() {
  const [editor] = await tinymce.init({
    selector: 'textarea',
    license_key: 'gpl',
    plugins: 'lists emoticons',
  });
  await soon(() => editor.getBody().isContentEditable);
  editor.focus();
  editor.execCommand('InsertUnorderedList');
  return soon(() => editor.getContent().includes('<li>') && style('.tox-tinymce').display === 'flex');
}

async function monacoWorks() {
  const loader = [...document.scripts].find(({ src }) => src.endsWith('/loader.js'));
  require.config({ paths: { vs: loader.src.replace('/loader.js', '') } });
  await new Promise((resolve, reject) => require(['vs/editor/editor.main'], resolve, reject));
  monaco.editor.create($$('main'), { value: '[1,', language: 'json' });
  // The markers come from a worker.
  return soon(
    () => monaco.editor.getModelMarkers({}).length > 0 && style('.monaco-editor').position === 'relative',
  );
}

async function pdfWorks() {
  const pdfjs = window.pdfjsLib ?? (await import('pdfjs-dist'));
  const map = $$('[type=importmap]');
  const own = map ? new URL(JSON.parse(map.text).imports['pdfjs-dist'], location) : $$('script[src]').src;
  pdfjs.GlobalWorkerOptions.workerSrc = String(own).replace('pdf.min.', 'pdf.worker.min.');
  const text = '0 0 9 9 re f BT /F 1 Tf (a) Tj ET';
  const objects = [
    '<</Type/Catalog/Pages 2 0 R>>',
    '<</Type/Pages/Kids[3 0 R]/Count 1>>',
    '<</Type/Page/Parent 2 0 R/MediaBox[0 0 9 9]/Contents 4 0 R/Resources<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Symbol>>>>>>>>',
    `<</Length ${text.length}>>stream\n${text}\nendstream`,
  ].map((body, index) => `${index + 1} 0 obj${body}\nendobj\n`);
  const data = new TextEncoder().encode(`%PDF-1.4\n${objects.join('')}trailer<</Root 1 0 R>>`);
  const standardFontDataUrl = new URL('../standard_fonts/', own).href;
  const page = await (await pdfjs.getDocument({ data, standardFontDataUrl }).promise).getPage(1);
  const canvasContext = $$('canvas').getContext('2d');
  await page.render({ canvasContext, viewport: page.getViewport({ scale: 1 }) }).promise;
  const { ok } = await fetch(new URL('../cmaps/GBK-EUC-H.bcmap', own));
  return ok && canvasContext.getImageData(4, 4, 1, 1).data.join() === '0,0,0,255';
}

const shoelace = {
  html: '<sl-badge>1</sl-badge><sl-icon name="bell"></sl-icon>',
  works: () =>
    soon(
      () =>
        $$('sl-badge').shadowRoot?.querySelector('span') &&
        $$('sl-icon').shadowRoot?.querySelector('svg') &&
        style('sl-badge').getPropertyValue('--sl-color-primary-600') !== '',
    ),
};

/**
 * `add` has the arguments of each run, and the page gets the bundle that the last one printed. With `csp`, the case
 * also runs under a policy that has these further sources. `warns` is for the only warning besides a licence's.
 * `first` has the scripts that this warning asks to load first.
 */
export const RUN_TIME_PACKAGES = [
  {
    add: [['govuk-frontend@6.6.0']],
    html: '<a class="govuk-button" data-module="govuk-button">Start</a><div class="govuk-footer__copyright-logo">©</div>',
    csp: {},
    async works() {
      document.body.className = 'govuk-frontend-supported';
      GOVUKFrontend.initAll();
      const faces = await document.fonts.load('bold 1em "GDS Transport"');
      return faces.length > 0 && 'govukButtonInit' in $$('a').dataset;
    },
  },
  ...['5.15.4', '6.7.2', '7.3.1'].map((version) => ({
    add: [[`@fortawesome/fontawesome-free@${version}`]],
    html: '<i class="fas fa-truck"></i>',
    csp: {},
    works: () => soon(() => $$('i') && [...document.fonts].some(({ status }) => status === 'loaded')),
  })),
  { add: [['@shoelace-style/shoelace@2.20.1']], csp: {}, ...shoelace },
  {
    add: [['highlight.js@11.12.0']],
    html: '<pre><code class="language-python">def f(): pass</code></pre>',
    csp: {},
    async works() {
      (await import('highlight.js')).default.highlightAll();
      return style('.hljs-keyword').fontWeight === '700';
    },
  },
  { add: [['tinymce@8.11.1']], html: '<textarea>Milk</textarea>', csp: ADDS_SCRIPTS, works: tinymceWorks },
  { add: [['pdfjs-dist@6.5.438']], html: '<canvas></canvas>', csp: {}, works: pdfWorks },
  {
    add: [['fullcalendar@7.1.5']],
    html: '<main></main>',
    csp: {},
    works() {
      const events = [{ title: 'Lunch', start: new Date() }];
      new FullCalendar.Calendar($$('main'), { initialView: 'dayGridMonth', events }).render();
      return soon(
        () =>
          $$('main').textContent.includes('Lunch') &&
          style('[aria-current=date]').backgroundColor !== 'rgba(0, 0, 0, 0)',
      );
    },
  },
  ...[[['jquery@3.7.1']], []].map((before) => ({
    add: [...before, ['owl.carousel@2.3.4']],
    html: '<main class="owl-carousel"><p>1</p><p>2</p></main>',
    csp: {},
    works() {
      jQuery('main').owlCarousel();
      return soon(() => $$('.owl-item.active') && style('main').display === 'block');
    },
  })),
  {
    add: [['monaco-editor@0.58.0']],
    html: '<main></main>',
    csp: { ...ADDS_SCRIPTS, 'worker-src': 'blob:' },
    works: monacoWorks,
  },
  {
    add: [['mathjax@3.2.2']],
    html: '<p>\\(\\cancel{x}\\)</p>',
    warns: /may load https:\/\/cdn\.jsdelivr\.net/,
    works: () =>
      soon(async () => $$('mjx-menclose') && (await document.fonts.load('1em MJXTEX-I')).length > 0),
  },
  {
    add: [['mathjax@4.1.3']],
    html: '<p>\\(\\cancel{x}\\)</p>',
    warns: /may load https:\/\/cdn\.jsdelivr\.net/,
    works: () => soon(() => $$('[data-mml-node=menclose]') && $$('[data-semantic-speech-none]')),
  },
  {
    add: [['prismjs@1.30.0'], ['prismjs@1.30.0', '--file', 'plugins/autoloader/prism-autoloader.min.js']],
    html: '<pre><code class="language-python">def a(): pass</code></pre>',
    works: () => soon(() => $$('.token.keyword')?.textContent === 'def'),
  },
  {
    add: [['jquery@3.7.1'], ['summernote@0.9.1']],
    first: ['npm/jquery@3'],
    html: '<main>Hello</main>',
    warns: /add jquery@3 and load it first/,
    works: () => {
      jQuery('main').summernote();
      return soon(() => style('.note-editor').position === 'relative');
    },
  },
  {
    add: [['quill@2.0.3']],
    html: '<main></main>',
    works: () => new Quill('main', { theme: 'snow' }) && style('.ql-toolbar').borderTopStyle === 'solid',
  },
  {
    add: [['leaflet@1.9.4']],
    html: '<main></main>',
    // It derives the URLs of its marker images from one in its stylesheet, which does not name the other two.
    works() {
      const map = L.map($$('main')).setView([0, 0], 1);
      for (const isRetina of [false, true]) {
        L.Browser.retina = isRetina;
        L.marker([0, 0]).addTo(map);
      }
      return soon(() => [...document.images].map((image) => image.naturalWidth).join() === '41,41,25,50');
    },
  },
  {
    add: [['reveal.js@6.0.2']],
    html: '<div class="reveal"><div class="slides"><section>One</section></div></div>',
    works: async () => (await Reveal.initialize()) && style('.present').color === 'rgb(255, 255, 255)',
  },
  {
    add: [['ionicons@8.1.1']],
    html: '<ion-icon name="heart"></ion-icon>',
    works: () => soon(() => $$('ion-icon').shadowRoot?.querySelector('svg')),
  },
  {
    add: [['sql.js@1.17.0']],
    async works() {
      const { Database } = await initSqlJs({
        locateFile: (file) => new URL(file, $$('script[src]').src).href,
      });
      return new Database().exec('select 6 * 7')[0].values[0][0] === 42;
    },
  },
];
