// What recording adds to a request of an Express service that checks, prices and stores orders.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { BIN, fastest, figure, PEERS, project, ratioRow } from './support.mjs';

const REQUESTS = 2000;
const ORDER = JSON.stringify({
  customer: 'c1',
  lines: Array.from({ length: 10 }, (_, at) => ({ sku: `sku${at}`, count: at + 1 })),
});

const SERVER = `const express = require('express'), { z } = require('zod');
const Order = z.object({ customer: z.string(), lines: z.array(z.object({ sku: z.string(), count: z.number() })) });
const products = new Map(Array.from({ length: 100 }, (_, at) => ['sku' + at, { name: 'Item ' + at, cents: 250 + at }]));
const orders = new Map();
async function priced({ sku, count }) {
  const product = await products.get(sku);
  return { name: product.name, count, cents: Math.round(product.cents * count * (count > 5 ? 0.9 : 1)) };
}
const app = express().use(express.json());
app.use((request, response, next) => {
  request.user = request.get('authorization') ?? 'guest';
  next();
});
app.post('/orders', async (request, response) => {
  const { customer, lines } = Order.parse(request.body);
  const order = { id: orders.size, customer, by: request.user, lines: await Promise.all(lines.map(priced)) };
  order.cents = order.lines.reduce((sum, line) => sum + line.cents, 0);
  orders.set(order.id, order);
  response.status(201).json(order);
});
app.post('/quit', (request, response) => response.end(() => process.exit()));
const server = app.listen(0, '127.0.0.1', () => console.log(server.address().port));`;

async function msPerRequest(cwd, args) {
  const server = spawn(process.execPath, [...args, 'server.js'], { cwd, stdio: ['pipe', 'pipe', 'ignore'] });
  const closed = once(server, 'close');
  const port = Number(await once(server.stdout, 'data'));
  const post = (route) =>
    fetch(`http://127.0.0.1:${port}/${route}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: ORDER,
    });
  try {
    const began = performance.now();
    for (let id = 0; id < REQUESTS; id++)
      if ((await (await post('orders')).json()).id !== id) throw new Error('an order was lost');
    return (performance.now() - began) / REQUESTS;
  } finally {
    await post('quit');
    server.stdin.end();
    await closed;
  }
}

export async function service() {
  const folder = project({ 'server.js': SERVER });
  fs.symlinkSync(path.join(PEERS, 'node_modules'), path.join(folder, 'node_modules'));
  const ways = [[], [BIN], [BIN, '--record']];
  const measures = ways.map((args) => async () => [await msPerRequest(folder, args)]);
  const [[plain], [idle], [recorded]] = await fastest(measures);
  for (const [work, ms] of [
    ['A request to an Express service', idle],
    ['… recorded', recorded],
  ])
    ratioRow(work, `${figure(ms)} ms`, `plain Node: ${figure(plain)} ms`, ms / plain);
}
