// The total is wrong. Press n to step through checkout() and watch the values, i to step into a call.
const PRICES = { cider: 6, cheese: 12, bread: 3 };
const SHIPPING = 5;

function price(item) {
  return PRICES[item.name] * item.quantity;
}

function discount(total, coupon) {
  return (total * coupon.percent) / 100;
}

// #dbg
function checkout(cart, coupon) {
  let total = 0;
  for (const item of cart) {
    total = total + price(item);
  }
  const saved = discount(total, coupon);
  return total - saved + (coupon.freeShipping ? 0 : SHIPPING);
}

const cart = [
  { name: 'cider', quantity: 3 },
  { name: 'cheese', quantity: 1 },
];
const coupon = Object.fromEntries(new URLSearchParams('percent=10&freeShipping=false'));

console.log(`total: ${checkout(cart, coupon)}, expected: 32`);
