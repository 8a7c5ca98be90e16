import { INTEGER, object, returning, STRING, spec } from './contracts.ts';
import { workspace } from './in-process.ts';

const specWith = (parcel, depot) =>
  spec({ '/parcels': { get: returning(object(parcel)) }, '/depots': { get: returning(object(depot)) } });

export const BEFORE = specWith({ id: STRING, grams: INTEGER, sender_name: STRING }, { id: STRING, opens_at: STRING });
/** Three fields are gone, of which the application reads `grams`. */
export const AFTER = specWith({ id: STRING }, { id: STRING });
/** Only a field that the application does not read is gone. */
export const AFTER_UNUSED = specWith({ id: STRING, grams: INTEGER, sender_name: STRING }, { id: STRING });

export const APP = `const parcel = await (await fetch('https://api.example/parcels')).json();
console.log(parcel.id);
export const kilos = parcel.grams / 1000;
export const isHeavy = parcel.grams > 5000;
`;

export const configWith = (settings) => ({
  targets: { vendor: { source: { type: 'file', path: 'spec.json' }, ...settings } },
});

/** An application whose vendor has moved from `BEFORE`, which is approved, to `after`. */
export async function driftedApp(settings = { code: ['src'] }, after = AFTER, files = { 'src/app.js': APP }) {
  const place = workspace({ 'driftmend.yaml': configWith(settings), 'spec.json': BEFORE, ...files });
  await place.approve();
  place.write('spec.json', after);
  return place;
}
