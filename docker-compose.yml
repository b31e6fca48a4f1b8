# Settings go in a file named .env beside this one: see docs/deploying.md.
name: ringtrial

x-ringtrial: &ringtrial
  build: .
  init: true
  restart: unless-stopped
  env_file: .env
  environment:
    # No hyphen in these messages: some Docker tools take what follows one for a default.
    RINGTRIAL_SECRET_KEY: "${RINGTRIAL_SECRET_KEY:?make one with `openssl rand 48 | base64` and put it in the file .env}"
    RINGTRIAL_SITE_URL: "${RINGTRIAL_SITE_URL:-http://127.0.0.1:8000}"
    RINGTRIAL_DATA_DIR: /data
    # The password stays out of the URL, where a character such as @, / or # would break it.
    DATABASE_URL: postgres://ringtrial@postgres:5432/ringtrial
    PGPASSWORD: &password "${POSTGRES_PASSWORD:?make one with `openssl rand 48 | base64` and put it in the file .env}"
    REDIS_URL: redis://redis:6379/0
  volumes:
    - data:/data
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_healthy
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 1m
  logging: &logging
    driver: local

x-checking: &checking
  interval: 10s
  timeout: 20s
  retries: 3
  start_period: 2m

services:
  # gunicorn. It migrates the database first, and the worker and beat wait for that.
  web:
    <<: *ringtrial
    command: [ringtrial, web, --host, 0.0.0.0, --port, "8000", --processes, "${WEB_PROCESSES:-2}"]
    ports:
      - "127.0.0.1:8000:8000"
    healthcheck:
      <<: *checking
      test: [CMD, ringtrial, health, web, --port, "8000"]

  worker:
    <<: *ringtrial
    command: [ringtrial, worker, --concurrency, "${WORKER_PROCESSES:-2}"]
    healthcheck:
      <<: *checking
      test: [CMD, ringtrial, health, worker]

  beat:
    <<: *ringtrial
    command: [ringtrial, beat]
    healthcheck:
      <<: *checking
      test: [CMD, ringtrial, health, beat]

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: ringtrial
      POSTGRES_DB: ringtrial
      POSTGRES_PASSWORD: *password
    volumes:
      - postgres:/var/lib/postgresql/data
    shm_size: 256m
    stop_grace_period: 1m
    logging: *logging
    healthcheck:
      <<: *checking
      # Over TCP, since the image's first start briefly answers on a socket before it is ready.
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, ringtrial]

  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --port, "6379", --dir, /data, --appendonly, "yes"]
    volumes:
      - redis:/data
    logging: *logging
    healthcheck:
      <<: *checking
      test: [CMD, redis-cli, -e, -p, "6379", ping]

volumes:
  data:
  postgres:
  redis:
