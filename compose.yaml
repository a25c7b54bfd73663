# FIELDLIFE_API_KEYS=$(openssl rand -hex 24) REDIS_PASSWORD=$(openssl rand -hex 24) docker compose up --build
name: fieldlife

x-fieldlife: &fieldlife
  build: .
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  restart: unless-stopped
  stop_grace_period: 15s
  depends_on:
    redis:
      condition: service_healthy

x-settings: &settings
  FIELDLIFE_REDIS_URL: redis://:${REDIS_PASSWORD:?set REDIS_PASSWORD to letters and digits}@redis:6379/0
  FIELDLIFE_CALLBACK_URLS: ${FIELDLIFE_CALLBACK_URLS:-}
  FIELDLIFE_CALLBACK_SECRET: ${FIELDLIFE_CALLBACK_SECRET:-}

services:
  api:
    <<: *fieldlife
    command: [api, --host, 0.0.0.0, --port, "8000"]
    environment:
      <<: *settings
      FIELDLIFE_API_KEYS: ${FIELDLIFE_API_KEYS:?set FIELDLIFE_API_KEYS to one or more keys, separated by commas}
    ports: ["127.0.0.1:8000:8000"]

  worker:
    <<: *fieldlife
    command: [worker]
    environment:
      <<: *settings
    healthcheck:
      test: [CMD, fieldlife, worker, --check]
    deploy:
      replicas: 2

  redis:
    image: redis:7.4-alpine
    # Every write is on disk before it is answered, and nothing is ever evicted: a 202 depends on both.
    command:
      - redis-server
      - --requirepass
      - ${REDIS_PASSWORD:?}
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --maxmemory-policy
      - noeviction
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?}
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s
    restart: unless-stopped
    volumes: ["jobs:/data"]

volumes:
  jobs:
