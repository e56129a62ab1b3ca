// Tells an error's first throw from the rethrows and rejections that carry it on.
import { isObject } from '../values/reflect.js';

interface Sighting {
  place: string;
  at: number;
}

export class Sightings {
  private readonly objects = new WeakMap<object, Sighting>();
  private primitive: (Sighting & { value: unknown }) | undefined;

  /** `thrownAt` is the time of the latest throw. A constant that is thrown again from its first place is news. */
  isNews(error: unknown, place: string, thrownAt: number): boolean {
    const { primitive } = this;
    const known = isObject(error)
      ? this.objects.get(error)
      : primitive && Object.is(primitive.value, error) && primitive;
    if (known && (known.place !== place || known.at >= thrownAt)) return false;
    if (isObject(error)) this.objects.set(error, { place, at: thrownAt });
    else this.primitive = { value: error, place, at: thrownAt };
    return true;
  }
}
