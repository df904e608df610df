import type { Position } from '../../api/ran';

const kmPerDegree = 111.2;

function extent(values: number[]) {
  const [least, most] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  return { middle: (least + most) / 2, span: most - least };
}

/** Fits at least one position into a picture, with north up and the same scale in both directions. */
export function project(positions: Position[], width: number, height: number, margin: number) {
  const north = extent(positions.map((p) => p.latitude));
  const east = extent(positions.map((p) => p.longitude));
  const kmPerDegreeEast = kmPerDegree * Math.cos((north.middle * Math.PI) / 180);
  const fit = (pixels: number, km: number) => (pixels - 2 * margin) / Math.max(km, 0.1);
  const pixelsPerKm = Math.min(fit(width, east.span * kmPerDegreeEast), fit(height, north.span * kmPerDegree));
  // A round distance of 40 to 100 pixels, for the grid.
  const power = 10 ** Math.floor(Math.log10(100 / pixelsPerKm));
  const gridKm = power * ([5, 2].find((n) => n * power * pixelsPerKm <= 100) ?? 1);
  return {
    gridKm,
    gridPixels: gridKm * pixelsPerKm,
    at: (p: Position) => ({
      x: width / 2 + (p.longitude - east.middle) * kmPerDegreeEast * pixelsPerKm,
      y: height / 2 - (p.latitude - north.middle) * kmPerDegree * pixelsPerKm,
    }),
  };
}
