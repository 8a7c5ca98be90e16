/**
 * The same OpenAPI document with its keys and the branches of its unions in another order, and its schemas renamed.
 * `pick(n)` gives a number below n. Schemas keep their names where a discriminator may read those.
 */
export function shuffledSpec(spec, pick) {
  const shuffled = (items) =>
    items
      .map((item) => [pick(9999), item])
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item);
  const suffix = JSON.stringify(spec).includes('"discriminator"') ? '' : 'Renamed';
  const home = spec.components?.schemas ?? spec.definitions;
  const walk = (value, key) => {
    if (key === '$ref' && typeof value === 'string')
      return value.replace(/^#\/(?:components\/schemas|definitions)\/[^/]+/, `$&${suffix}`);
    if (Array.isArray(value))
      return (key === 'oneOf' || key === 'anyOf' ? shuffled(value) : value).map((item) => walk(item));
    if (typeof value !== 'object' || value === null) return value;
    return Object.fromEntries(
      shuffled(Object.entries(value)).map(([name, item]) => [value === home ? name + suffix : name, walk(item, name)]),
    );
  };
  return walk(spec);
}
