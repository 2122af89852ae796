// A library's name on cdnjs or GitHub may belong to an unrelated or malicious package on npm, so known names are listed.

/** The libraries of cdnjs that have another name on npm, in lower case. */
const RENAMED = new Map(
  Object.entries({
    'angular.js': 'angular',
    'backbone.js': 'backbone',
    'clipboard.js': 'clipboard',
    'flag-icon-css': 'flag-icons',
    foundation: 'foundation-sites',
    'handlebars.js': 'handlebars',
    'hammer.js': 'hammerjs',
    'highlight.js': '@highlightjs/cdn-assets',
    htmx: 'htmx.org',
    'hotwired-turbo': '@hotwired/turbo',
    hyperscript: 'hyperscript.org',
    'jquery-validate': 'jquery-validation',
    'jquery.mask': 'jquery-mask-plugin',
    'jquery.isotope': 'isotope-layout',
    jqueryui: 'jquery-ui-dist',
    'filesaver.js': 'file-saver',
    'limonte-sweetalert2': 'sweetalert2',
    'lodash.js': 'lodash',
    'magnific-popup.js': 'magnific-popup',
    masonry: 'masonry-layout',
    materialize: 'materialize-css',
    'moment.js': 'moment',
    'mustache.js': 'mustache',
    normalize: 'normalize.css',
    owlcarousel2: 'owl.carousel',
    'p5.js': 'p5',
    'pdf.js': 'pdfjs-dist',
    picocss: '@picocss/pico',
    prism: 'prismjs',
    pure: 'purecss',
    'socket.io': 'socket.io-client',
    sortable: 'sortablejs',
    stimulus: '@hotwired/stimulus',
    'three.js': 'three',
    'toastr.js': 'toastr',
    'twitter-bootstrap': 'bootstrap',
    'underscore.js': 'underscore',
    fancybox: '@fancyapps/fancybox',
    datatables: 'datatables.net',
    'font-awesome': '@fortawesome/fontawesome-free',
    'popper.js': '@popperjs/core',
  }),
);

/** The major version at which a library got its new name on npm. Earlier versions have the same name as on cdnjs. */
const RENAMED_SINCE = new Map([
  ['font-awesome', 5],
  ['popper.js', 2],
  ['stimulus', 3],
  ['flag-icon-css', 5],
]);

const SAME_NAME = new Set(
  `alpinejs animate.css animejs aos axios bootstrap bootstrap-datepicker bootstrap-icons bulma chart.js codemirror cropperjs
  crypto-js d3 dayjs dompurify dropzone echarts flatpickr gsap howler html2canvas jquery js-cookie jspdf jszip katex knockout
  leaflet luxon marked mathjax mermaid moment-timezone papaparse preact quill react react-dom select2 slick-carousel swiper
  tinymce tom-select trix uikit video.js vue`.split(/\s+/),
);

/** Repositories whose tags are the versions of an npm package. */
const REPOSITORIES = new Map(
  Object.entries({
    'alpinejs/alpine': 'alpinejs',
    'bigskysoftware/htmx': 'htmx.org',
    'fancyapps/fancybox': '@fancyapps/fancybox',
    'highlightjs/cdn-release': '@highlightjs/cdn-assets',
    'jquery/jquery': 'jquery',
    'kenwheeler/slick': 'slick-carousel',
    'lipis/flag-icons': 'flag-icons',
    'mrdoob/three.js': 'three',
    'twbs/bootstrap': 'bootstrap',
  }),
);

/** The npm name of a library of cdnjs. Null where it is not known. */
export function npmNameOfLibrary(library: string, version: string): string | null {
  const name = library.toLowerCase();
  const isEarlier = Number.parseInt(version, 10) < (RENAMED_SINCE.get(name) ?? 0);
  return isEarlier || SAME_NAME.has(name) ? name : (RENAMED.get(name) ?? null);
}

export function npmNameOfRepository(repository: string): string | null {
  return REPOSITORIES.get(repository.toLowerCase()) ?? null;
}
