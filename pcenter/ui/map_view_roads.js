// Follows the map's script in a hidden component, whose data is the roads' key and then the roads.

const KEY_LENGTH = 16;
const KEPT = 3;

export default function ({ data }) {
  const shared = (window.pcenterMaps ??= { roads: new Map(), waiting: new Set() });
  const text = bytes => new TextDecoder().decode(bytes);
  if (data?.length) {
    const key = text(data.subarray(0, KEY_LENGTH));
    const roads = shared.roads.get(key) ?? JSON.parse(text(data.subarray(KEY_LENGTH)));
    shared.roads.delete(key);
    shared.roads.set(key, roads);
    if (shared.roads.size > KEPT) shared.roads.delete(shared.roads.keys().next().value);
  }
  for (const draw of [...shared.waiting]) draw();
}
