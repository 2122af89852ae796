const font = (family, text) =>
  `document.fonts.load('1em "${family}"', '${text}').then((faces) => faces.length > 0)`;
const exported = (specifier, name) => `import('${specifier}').then((module) => module.${name} !== undefined)`;

/** Further real packages, each for a layout that the shared cases lack, in the same form. */
export const MORE_PACKAGES = [
  { spec: 'vue@3.5.13', js: { 'npm/vue@3': 'dist/vue.global.js' }, works: "Vue.version === '3.5.13'" },
  {
    spec: 'vue@3.5.13',
    flags: ['--module'],
    js: { 'npm/vue@3:module': 'dist/vue.esm-browser.js' },
    works: exported('vue', 'createApp'),
  },
  {
    spec: 'react-dom@18.3.1',
    js: { 'npm/react-dom@18:min': 'umd/react-dom.production.min.js' },
    works: "typeof ReactDOM.createRoot === 'function'",
  },
  { spec: 'moment@2.30.1', js: { 'npm/moment@2:min': 'min/moment.min.js' }, works: 'moment(0).isValid()' },
  {
    spec: 'lodash-es@4.17.21',
    js: { 'npm/lodash-es@4': 'lodash.js' },
    works: exported('lodash-es', 'debounce'),
  },
  {
    spec: 'swiper@11.2.10',
    js: { 'npm/swiper@11': 'swiper.mjs' },
    css: { 'npm/swiper@11:min': 'swiper.min.css' },
    works: exported('swiper/modules', 'Navigation'),
  },
  {
    spec: 'three@0.170.0',
    flags: ['--include', 'examples/jsm/controls/OrbitControls.js'],
    js: { 'npm/three@0': 'build/three.module.js' },
    works: exported('three/addons/controls/OrbitControls.js', 'OrbitControls'),
  },
  {
    spec: 'codemirror@6.0.1',
    js: { 'npm/codemirror@6': 'dist/index.js' },
    works: exported('codemirror', 'basicSetup'),
  },
  {
    spec: 'd3-scale@4.0.2',
    flags: ['--module'],
    js: { 'npm/d3-scale@4:module': 'src/index.js' },
    works: exported('d3-scale', 'scaleLinear'),
  },
  {
    spec: 'axios@1.7.9',
    flags: ['--module'],
    js: { 'npm/axios@1:module': 'dist/esm/axios.js' },
    works: exported('axios', 'default'),
  },
  {
    spec: 'katex@0.16.21',
    js: { 'npm/katex@0:min': 'dist/katex.min.js' },
    css: { 'npm/katex@0:min': 'dist/katex.min.css' },
    works: font('KaTeX_Main', 'x'),
  },
  { spec: '@fontsource/inter@5.1.1', css: { 'fontsource/inter@5': 'index.css' }, works: font('Inter', 'x') },
  {
    spec: 'bootstrap-icons@1.11.3',
    css: { 'npm/bootstrap-icons@1:min': 'font/bootstrap-icons.min.css' },
    works: font('bootstrap-icons', '\\uf101'),
  },
  {
    spec: 'purecss@3.0.0',
    css: { 'npm/purecss@3:min': 'build/pure-min.css' },
    works: "getComputedStyle(document.body).margin === '0px'",
  },
  {
    spec: 'toastr@2.1.4',
    js: { 'npm/toastr@2:min': 'build/toastr.min.js' },
    works: "typeof toastr.info === 'function'",
  },
  {
    spec: 'tippy.js@6.3.7',
    js: { 'npm/tippy.js@6:min': 'dist/tippy-bundle.umd.min.js' },
    works: 'tippy(document.body).id === 1',
  },
  {
    spec: 'datatables.net-dt@2.2.2',
    js: { 'npm/datatables.net-dt@2:min': 'js/dataTables.dataTables.min.js' },
    works: "typeof jQuery.fn.DataTable === 'function'",
  },
  {
    spec: 'chartjs-plugin-datalabels@2.2.0',
    js: { 'npm/chartjs-plugin-datalabels@2:min': 'dist/chartjs-plugin-datalabels.min.js' },
    works: "ChartDataLabels.id === 'datalabels'",
  },
  {
    spec: 'rxjs@7.8.1',
    js: { 'npm/rxjs@7:min': 'dist/bundles/rxjs.umd.min.js' },
    works: "typeof rxjs.of === 'function'",
  },
  {
    spec: 'socket.io-client@4.8.1',
    js: {
      'npm/socket.io-client@4': 'build/esm/index.js',
      'npm/socket.io-client/socket.io@4:min': 'dist/socket.io.min.js',
    },
    works: exported('socket.io-client', 'io'),
  },
  {
    spec: '@highlightjs/cdn-assets@11.11.1',
    js: { 'highlightjs/cdn-assets@11:min': 'highlight.min.js' },
    works: "hljs.versionString === '11.11.1'",
  },
];
