// The order in which middleware sees a request.
import type { Layer } from './middleware.js';

function byName(layers: Layer[]): Map<string, Layer> {
  const found = new Map<string, Layer>();
  const names = new Set<string>();
  for (const layer of layers) {
    if (names.has(layer.name)) throw new Error(`there are two middleware named "${layer.name}"`);
    names.add(layer.name);
    for (const op of Object.keys(layer.handles)) {
      const other = found.get(op);
      if (other) throw new Error(`the middleware "${other.name}" and "${layer.name}" both handle "${op}"`);
      found.set(op, layer);
    }
  }
  for (const layer of layers) if (!found.has(layer.name)) found.set(layer.name, layer);
  return found;
}

/** Outermost first. Where the descriptors leave a choice, the given order stays. */
export function inOrder(layers: Layer[]): Layer[] {
  const known = byName(layers);
  const earlier = new Map(layers.map((layer) => [layer, new Set<Layer>()]));
  for (const layer of layers) {
    for (const relation of ['requires', 'expects'] as const) {
      for (const name of layer[relation] ?? []) {
        const other = known.get(name);
        if (!other)
          throw new Error(
            `the middleware "${layer.name}" ${relation} "${name}", which is no op or middleware`,
          );
        if (relation === 'requires') earlier.get(layer)!.add(other);
        else earlier.get(other)!.add(layer);
      }
    }
  }
  const placed = new Set<Layer>();
  const place = (layer: Layer, waiting: Layer[]): void => {
    if (placed.has(layer)) return;
    if (waiting.includes(layer)) {
      const cycle = [...waiting.slice(waiting.indexOf(layer)), layer].map(({ name }) => `"${name}"`);
      throw new Error(`the middleware has no order: ${cycle.join(' must follow ')}`);
    }
    for (const other of earlier.get(layer)!) place(other, [...waiting, layer]);
    placed.add(layer);
  };
  for (const layer of layers) place(layer, []);
  return [...placed];
}
