// Lights each box of a pile in turn, from several sides, and checks that the picture shows as much of it as if it stood alone.
// The result counts the views in which the box would otherwise be out of sight, and lists those that are wrong.
(async () => {
  const { paintPile } = await import("./assets/pile.js");
  const { bins, settings } = await (await fetch("api/v1/tenants/pallets/bins")).json();
  const size = 80;
  const canvas = Object.assign(document.createElement("canvas"), { width: size, height: size });
  const pixelsOf = (index, boxes, angle) => {
    const indexAt = paintPile(canvas, settings, boxes, angle);
    return Array.from({ length: size * size }, (_, i) => indexAt(i % size, i / size)).filter((shown) => shown === index).length;
  };
  const unlit = bins[0].items.map(({ position }) => ({ position, colour: "dimmed", lit: false }));
  const result = { buried: 0, wrong: [] };
  for (const angle of [{ yaw: 0, pitch: 0.3 }, { yaw: 0.6, pitch: 0.45 }, { yaw: 3.7, pitch: 0.6 }, { yaw: 5, pitch: 1.55 }]) {
    for (const [index, box] of unlit.entries()) {
      const alone = pixelsOf(0, [box], angle);
      const lit = pixelsOf(index, unlit.with(index, { ...box, lit: true }), angle);
      result.buried += Number(pixelsOf(index, unlit, angle) < alone / 10);
      if (lit < 0.9 * alone) { // a neighbour may take a pixel along an edge
        result.wrong.push({ index, angle, alone, lit });
      }
    }
  }
  window.lighting = result;
})();
