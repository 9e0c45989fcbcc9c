/** Places on the Earth, and the way from one to another. */

const EARTH_RADIUS_KM = 6371;
const RADIAN = 180 / Math.PI;

/** In degrees north and east. */
export type Place = [north: number, east: number];

export interface Way {
  km: number;
  /** In degrees from north. */
  bearing: number;
}

/** By the great circle. */
export function way(from: Place, to: Place): Way {
  const [a, b, turn] = [from[0] / RADIAN, to[0] / RADIAN, (to[1] - from[1]) / RADIAN];
  const east = Math.cos(b) * Math.sin(turn);
  const north = Math.cos(a) * Math.sin(b) - Math.sin(a) * Math.cos(b) * Math.cos(turn);
  const up = Math.sin(a) * Math.sin(b) + Math.cos(a) * Math.cos(b) * Math.cos(turn);
  const km = EARTH_RADIUS_KM * Math.atan2(Math.hypot(east, north), up);
  return { km, bearing: (RADIAN * Math.atan2(east, north) + 360) % 360 };
}

/** The middle of a Maidenhead locator, or two numbers of degrees. */
export function placeOf(typed: string): Place | undefined {
  const text = typed.trim().toUpperCase().replaceAll("\u2212", "-");
  if (/^[A-R]{2}\d\d([A-X]{2})?$/.test(text)) {
    const share = (first: number): number => {
      const [field, square] = [text.charCodeAt(first) - 65, Number(text[first + 2])];
      const within = text.length > 4 ? (text.charCodeAt(first + 4) - 65 + 0.5) / 24 : 0.5;
      return (field + (square + within) / 10) / 18 - 0.5;
    };
    return [180 * share(1), 360 * share(0)];
  }
  const numbers = /^([-+]?\d+(?:\.\d+)?)(?:\s*[,;]\s*|\s+)([-+]?\d+(?:\.\d+)?)$/.exec(text);
  const place: Place = [Number(numbers?.[1]), Number(numbers?.[2])];
  return Math.abs(place[0]) <= 90 && Math.abs(place[1]) <= 180 ? place : undefined;
}
