// The bundle's "imports" leaves this to the import map, so it loads the vendored modules.
import { initAll } from 'govuk-frontend';

initAll();
