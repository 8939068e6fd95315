# The whole twin on one Docker host. docs/operating.md says how to make the .env file with its secrets.
name: plctwin

x-environment: &environment
  NATS_URL: nats://nats:4222
  NATS_USER: services
  NATS_PASSWORD: ${NATS_PASSWORD:?see docs/operating.md}
  PLCTWIN_HTTP: 0.0.0.0:8080
  NODE_OPTIONS: --max-semi-space-size=8

x-journal-url: &journal-url postgres://plctwin_journal:${JOURNAL_PASSWORD:?see docs/operating.md}@postgres:5432/plctwin

x-service: &service
  image: plctwin
  pull_policy: never
  environment: *environment
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  stop_grace_period: 30s
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:8080/readyz').then((r) => process.exit(r.ok ? 0 : 1))"]
    interval: 15s

services:
  nats:
    image: nats:2.14-alpine
    command: [--config, /etc/plctwin/clients.conf, --jetstream, --store_dir, /data]
    environment:
      NATS_PASSWORD: ${NATS_PASSWORD:?see docs/operating.md}
      PLCTWIN_TOKEN: ${PLCTWIN_TOKEN:?see docs/operating.md}
    ports: ['127.0.0.1:4222:4222']
    volumes: ['./deploy/base/nats:/etc/plctwin:ro', 'nats:/data']
    restart: unless-stopped

  postgres:
    image: postgres:18
    environment:
      POSTGRES_DB: plctwin
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?see docs/operating.md}
    ports: ['127.0.0.1:15432:5432']
    volumes: ['postgres:/var/lib/postgresql']
    restart: unless-stopped

  migrate:
    build: .
    image: plctwin
    command: [node, bin/plctwin.js, migrate]
    environment:
      DATABASE_URL: postgres://postgres:${POSTGRES_PASSWORD}@postgres:5432/plctwin
      PLCTWIN_JOURNAL_PASSWORD: ${JOURNAL_PASSWORD}
    restart: on-failure
    read_only: true

  conductor:
    <<: *service
    command: [node, dist/apps/conductor/main.js]
    environment:
      <<: *environment
      PLCTWIN_PLANT: /plant/plant.yaml
    volumes: ['${PLANT_FOLDER:-./deploy/base/plant}:/plant:ro']

  journal:
    <<: *service
    command: [node, dist/apps/journal/main.js]
    environment:
      <<: *environment
      DATABASE_URL: *journal-url

  gateway:
    <<: *service
    command: [node, dist/apps/gateway/main.js]
    environment:
      <<: *environment
      DATABASE_URL: *journal-url
      PLCTWIN_TOKEN: ${PLCTWIN_TOKEN}
    ports: ['127.0.0.1:8080:8080']

  cpu:
    <<: *service
    command: [node, dist/apps/cpu/main.js]

  cp521si:
    <<: *service
    command: [node, dist/apps/cp521si/main.js]

  r500:
    <<: *service
    command: [node, dist/apps/r500/main.js]

  com-e:
    <<: *service
    command: [node, dist/apps/com-e/main.js]

  r500map:
    <<: *service
    command: [node, dist/apps/r500map/main.js]

  link:
    <<: *service
    command: [node, dist/apps/link/main.js]

  peripheral:
    <<: *service
    command: [node, dist/apps/peripheral/main.js]

volumes:
  nats:
  postgres:
