const RATE = 0.15;

/** The tip on a bill, in whole cents. */
export function tip({ cents, tax }) {
  const beforeTax = cents + tax;
  return Math.round(beforeTax * RATE);
}
