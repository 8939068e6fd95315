// A small MES: it follows a plant's tags and printed lines without missing any, and can send one command.
//
//   PLCTWIN_TOKEN=... node mes-client.js PLANT [DEVICE COMMAND]
//   PLCTWIN_TOKEN=... node mes-client.js factory filler '{"set":{"order":4711}}'
//
// It needs nothing but the nats package. NATS_URL names the server if that is not the local one.
import { randomUUID } from 'node:crypto';
import { AckPolicy, connect } from 'nats';

const [plant, device, command] = process.argv.slice(2);
const token = process.env.PLCTWIN_TOKEN;
if (!plant || !token) {
  console.error('usage: PLCTWIN_TOKEN=... node mes-client.js PLANT [DEVICE COMMAND]');
  process.exit(2);
}

const servers = process.env.NATS_URL || 'nats://127.0.0.1:4222';
const nats = await connect({ servers, user: 'operator', pass: token, maxReconnectAttempts: -1 }).catch(
  (error) => {
    console.error(
      `cannot connect: ${error.message}; is the twin up, and are NATS_URL and PLCTWIN_TOKEN its own?`,
    );
    process.exit(2);
  },
);

// Say when a cell's values can no longer be trusted, and when they can again.
const states = new Map();
nats.subscribe(`twin.${plant}.*.status`, {
  callback(_error, message) {
    const { cell, state } = message.json();
    if (states.get(cell) !== state) console.log(`cell ${cell} is ${state}`);
    states.set(cell, state);
  },
});

if (command) {
  // The id makes it harmless to send the command again when no answer comes.
  const request = JSON.stringify({ id: randomUUID(), by: 'example-mes', ...JSON.parse(command) });
  let reply;
  for (let attempt = 0; attempt < 5 && !reply; attempt++) {
    reply = await nats.request(`cmd.${plant}.${device}`, request, { timeout: 20_000 }).catch(() => undefined);
    if (!reply) await new Promise((resolve) => setTimeout(resolve, 1000));
  }
  console.log(`command: ${reply?.string() ?? 'no answer'}`);
}

// A durable consumer remembers its place, so the next start gets all that happened in between.
const manager = await nats.jetstreamManager();
const name = `example-mes-${plant}`;
await manager.consumers.add('TWIN', { durable_name: name, ack_policy: AckPolicy.Explicit });
const consumer = await nats.jetstream().consumers.get('TWIN', name);
for await (const message of await consumer.consume()) {
  // NATS 2.9.10 refuses a consumer's filter that spans several event types, so the plant is picked here.
  if (message.subject.startsWith(`twin.${plant}.`)) show(message.json());
  message.ack();
}

function show({ time, device: source, type, data }) {
  if (type === 'tag') console.log(`${time} ${source} ${data.name} = ${data.value}`);
  if (type === 'printer.line') console.log(`${time} ${source} printed ${JSON.stringify(data.text)}`);
}
