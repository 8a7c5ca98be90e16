// An application that uses a small part of the Parcels API, for `driftmend diff --code`.
const response = await fetch('https://parcels.example/v1/parcels', { method: 'GET' });
const { data: parcels } = await response.json();
for (const parcel of parcels) console.log(parcel.id, parcel.tracking_code);
