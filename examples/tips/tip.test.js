import assert from 'node:assert/strict';
import test from 'node:test';
import { tip } from './tip.js';

test('a bill with no tax', () => {
  assert.equal(tip({ cents: 2000, tax: 0 }), 300);
});

test('the tax is not tipped', () => {
  const bill = { cents: 2200, tax: 200 };
  assert.equal(tip(bill), 300);
});
