import type { Filter } from '../filter.js';
import { coffee } from './coffee.js';
import { type CommandOptions, command } from './command.js';
import { cssembed } from './cssembed.js';
import { cssimport } from './cssimport.js';
import { cssrewrite } from './cssrewrite.js';
import { jsx, minify, typescript } from './esbuild.js';
import { handlebars } from './handlebars.js';
import { image } from './image.js';
import { less } from './less.js';
import type { EngineOptions } from './options.js';
import { postcss } from './postcss.js';
import { sass } from './sass.js';
import { stylus } from './stylus.js';
import { svg } from './svg.js';
import { tailwind } from './tailwind.js';

type Maker = (options: EngineOptions) => Filter;

/** The filters that a config or a template can name. Each checks its own options. */
export const BUILT_IN: ReadonlyMap<string, Maker> = new Map(
  Object.entries({
    typescript,
    jsx,
    minify,
    sass,
    less,
    stylus,
    coffee,
    tailwind,
    postcss,
    handlebars,
    cssimport: cssimport as Maker,
    cssrewrite: cssrewrite as Maker,
    cssembed,
    image,
    svg,
    command: (options) => command(options as unknown as CommandOptions),
  } satisfies Record<string, Maker>),
);
