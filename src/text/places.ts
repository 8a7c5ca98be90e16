import type { CodePlace } from '../model/usage.ts';
import { visible } from './visible.ts';

const LONGEST_FILE = 300;

/** `file:line`, as one inert line. A long path loses its start, as its end says more. */
export function placeText({ file, line }: CodePlace, longestFile = LONGEST_FILE): string {
  const name = visible(file);
  const shown = name.length <= longestFile ? name : `…${name.slice(1 - longestFile).replace(/^[\udc00-\udfff]/, '')}`;
  return `${shown}:${line}`;
}

/** The first places, and a count of the others. `show` marks each up for a format. */
export function placesText(places: readonly CodePlace[], most = 3, show = (text: string) => text): string {
  const shown = places.slice(0, most).map((place) => show(placeText(place)));
  return shown.join(', ') + (places.length > most ? ` and ${places.length - most} more` : '');
}
