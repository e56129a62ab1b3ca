import { createServer } from 'node:http';
import { tip } from './tip.js';

// What is in `data` outlives a reload: the count, and the server with its open connections.
const state = import.meta.hot?.data ?? {};
state.served ??= 0;
state.server ??= createServer().listen(Number(process.env.PORT ?? 3000), '127.0.0.1', () =>
  console.log(`http://127.0.0.1:${state.server.address().port}/?cents=2200&tax=200`),
);

function handle(request, response) {
  const query = new URL(request.url, 'http://127.0.0.1').searchParams;
  const bill = { cents: Number(query.get('cents')), tax: Number(query.get('tax')) };
  response.end(`${JSON.stringify({ tip: tip(bill), served: ++state.served })}\n`);
}

state.server.on('request', handle);
import.meta.hot?.dispose(() => state.server.off('request', handle));
