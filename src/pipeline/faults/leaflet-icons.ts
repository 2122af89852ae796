import type { JobResult } from '../build/job.js';
import type { BuildContext } from '../build-context.js';

/** Leaflet reads this rule's background image, and expects `marker-icon.png` with its siblings in the same folder. */
const ICON_RULE = '.leaflet-default-icon-path';
/** Leaflet's own code has neither, so a script with one of these sets the URLs itself. */
const ICON_SETTERS = ['.Default.mergeOptions', '.Default.imagePath'];

/** Warns where Leaflet's stylesheet is built and nothing tells Leaflet the hashed names of its marker images. */
export function warnOfLeafletIcons({ files }: JobResult, context: BuildContext): void {
  const holding = (ending: string, text: string): string | undefined =>
    [...files].find(([file, { bytes }]) => file.endsWith(ending) && bytes.includes(text))?.[0];
  const stylesheet = holding('.css', ICON_RULE);
  if (stylesheet === undefined) return;
  // leaflet.css does not name the shadow, so whatever brought it into the build also knows its URL.
  const hasShadow = [...files.keys()].some((file) => file.startsWith('marker-shadow-'));
  if (hasShadow || ICON_SETTERS.some((setter) => holding('.js', setter))) return;
  context.warn(
    `${stylesheet} contains leaflet.css. Leaflet's default markers will have no image, because the build renames marker-icon.png. Import the three marker images from leaflet/dist/images/, and pass them to L.Icon.Default.mergeOptions({ iconUrl, iconRetinaUrl, shadowUrl }). Or run "assetry add leaflet", and list that stylesheet instead.`,
  );
}
