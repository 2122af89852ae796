import type { ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';
import type * as Sass from 'sass';
import { packagePlaces } from '../../support/node-packages.js';
import type { BuildContext } from '../build-context.js';

export type SassEngine = typeof Sass;
type Options = Sass.StringOptions<'sync'>;

/** Chooses between `sass-embedded` and `sass`. One installed in the project wins over one installed beside assetry. */
export function sassPackage({ functions, importers = [] }: Options, context: BuildContext): string {
  // Custom functions and a NodePackageImporter work only with the package that they came from, usually `sass`.
  const prefersSass =
    functions !== undefined || importers.some((one) => !('load' in one || 'findFileUrl' in one));
  const names = prefersSass ? ['sass', 'sass-embedded'] : ['sass-embedded', 'sass'];
  const inProject = (name: string): boolean =>
    packagePlaces(name, context.root).some((place) => context.has(`${place}/package.json`));
  return names.find(inProject) ?? names.find((name) => context.depend(`engine ${name}`) !== '') ?? 'sass';
}

/** Compiles in the way that is fastest for the engine. In `sass`, the asynchronous API takes twice as long. */
export async function compileSass(
  engine: SassEngine,
  text: string,
  options: Options,
): Promise<Sass.CompileResult> {
  if (!engine.info.startsWith('sass-embedded')) return engine.compileString(text, options);
  const compiler = compilers.get(engine) ?? new SharedCompiler(engine);
  return compiler.compile(text, options as unknown as Sass.StringOptions<'async'>);
}

const IDLE_MS = 10_000;
const compilers = new WeakMap<SassEngine, SharedCompiler>();

/**
 * One `sass-embedded` process for all compilations, since starting it takes far longer than compiling a stylesheet.
 * While idle it does not keep Node alive. It ends with Node, or after `IDLE_MS` without work.
 */
class SharedCompiler {
  readonly #engine: SassEngine;
  readonly #started: Promise<Sass.AsyncCompiler>;
  #child: ChildProcess | undefined;
  /** The reject functions of the running compilations. */
  readonly #running = new Set<(error: Error) => void>();
  #timer: NodeJS.Timeout | undefined;

  constructor(engine: SassEngine) {
    this.#engine = engine;
    compilers.set(engine, this);
    this.#started = engine.initAsyncCompiler().then((compiler) => {
      // `process` is undocumented. If it is missing, the compiler is disposed of as soon as it is idle.
      this.#child = (compiler as { process?: ChildProcess }).process;
      this.#child?.on('error', (error) => this.#fail(error));
      this.#child?.stdin?.on('error', (error) => this.#fail(error));
      this.#child?.on('exit', (code, signal) =>
        this.#fail(new Error(`the process of sass-embedded ended with ${signal ?? code}. Build again.`)),
      );
      return compiler;
    });
  }

  async compile(text: string, options: Sass.StringOptions<'async'>): Promise<Sass.CompileResult> {
    let abort = (_: Error): void => {};
    clearTimeout(this.#timer);
    this.#keepAlive('ref');
    try {
      return await new Promise((resolve, reject) => {
        abort = reject;
        this.#running.add(abort);
        this.#started.then((compiler) => compiler.compileStringAsync(text, options)).then(resolve, reject);
      });
    } catch (error) {
      // After any error other than one in a stylesheet, the process may be broken.
      if (!(error instanceof this.#engine.Exception)) this.#retire();
      throw error;
    } finally {
      this.#running.delete(abort);
      if (this.#running.size === 0) await this.#rest();
    }
  }

  async #rest(): Promise<void> {
    if (!this.#child) {
      this.#retire();
      return (await this.#started).dispose();
    }
    // The compiler exits when its stdin is closed.
    const end = (): void => {
      this.#retire();
      this.#child?.stdin?.end();
    };
    this.#keepAlive('unref');
    if (compilers.get(this.#engine) === this) this.#timer = setTimeout(end, IDLE_MS).unref();
    else end();
  }

  #keepAlive(method: 'ref' | 'unref'): void {
    this.#child?.[method]();
    for (const pipe of this.#child?.stdio ?? []) (pipe as Socket | null)?.[method]();
  }

  #fail(error: Error): void {
    this.#retire();
    for (const abort of this.#running) abort(error);
  }

  /** The next compilation starts a new process. */
  #retire(): void {
    if (compilers.get(this.#engine) === this) compilers.delete(this.#engine);
  }
}
