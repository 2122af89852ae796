import type { CompiledSchema } from '../support/schema.js';

// The build makes schema.generated.js from schemas/descriptor.schema.json.
export declare const schema: CompiledSchema['schema'];
export declare const validate: CompiledSchema['validate'];
