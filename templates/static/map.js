// Search results as points, or a dataset's coverage as one-degree squares.
"use strict";

document.querySelectorAll(".map").forEach(async (holder) => {
  const data = await (await fetch(holder.dataset.source)).json();
  const color = getComputedStyle(document.documentElement).getPropertyValue("--accent");
  const places = new Map();
  for (const { geometry, properties } of data.features ?? []) {
    const key = geometry.coordinates.join();
    if (!places.has(key)) places.set(key, []);
    places.get(key).push(properties);
  }
  const points = [...places].map(([key, records]) => {
    const style = { color, weight: 1, fillOpacity: 0.55, radius: 5 + Math.min(Math.log2(records.length), 9) };
    const links = () => records.map(({ path, label }) => element("div", {}, element("a", { href: path }, label)));
    return L.circleMarker(key.split(",").reverse().map(Number), style).bindPopup(() => element("div", {}, ...links()), { maxHeight: 220 });
  });
  const largestCount = Math.max(1, ...(data.squares ?? []).map((square) => square.items));
  const squares = (data.squares ?? []).map(({ south, west, north, east, items }) => {
    const style = { color, weight: 1, fillOpacity: 0.15 + 0.6 * Math.sqrt(items / largestCount) };
    return L.rectangle([[south, west], [north, east]], style).bindTooltip(items.toLocaleString());
  });
  if (!points.length && !squares.length) return;

  holder.hidden = false;
  const map = L.map(holder, { preferCanvas: true, scrollWheelZoom: false, maxZoom: 18 });
  map.attributionControl.setPrefix(false);
  if (holder.dataset.tiles) {
    const attribution = element("span", {}, holder.dataset.credit).innerHTML;
    L.tileLayer(holder.dataset.tiles, { attribution }).addTo(map);
  }
  const layer = L.featureGroup([...points, ...squares]);
  map.fitBounds(layer.getBounds(), { maxZoom: squares.length ? 6 : 13, padding: [20, 20] });
  layer.addTo(map);
  holder.dataset.shapes = points.length + squares.length;
  if (data.complete === false) holder.after(element("p", { className: "notice" }, holder.dataset.partial));
});
