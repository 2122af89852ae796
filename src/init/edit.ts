/** A file that `init` makes or adds to. */
export interface EditedFile {
  readonly path: string;
  readonly bytes: Buffer;
  /** The lines or scripts that are new in it. */
  readonly added: readonly string[];
}

/** What one step of `init` would write, and warnings about what the user must do by hand. */
export interface Edit {
  readonly files: readonly EditedFile[];
  readonly warnings: readonly string[];
}

export const NO_EDIT: Edit = { files: [], warnings: [] };
