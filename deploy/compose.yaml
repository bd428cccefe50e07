# From the root of a checkout:
#   echo "POSTGRES_PASSWORD=$(openssl rand -hex 24)" > deploy/.env
#   docker compose --file deploy/compose.yaml up --detach
#   docker compose --file deploy/compose.yaml logs gatepass   # has root's password
services:
  gatepass:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    restart: unless-stopped
    # Transfers in flight get 60 seconds to finish.
    stop_grace_period: 75s
    read_only: true
    cap_drop: [ALL]
    security_opt: ['no-new-privileges:true']
    environment:
      DATABASE_URL: postgresql://gatepass:${POSTGRES_PASSWORD:?put it in deploy/.env}@postgres/gatepass
      GATEPASS_URL: ${GATEPASS_URL:-http://localhost:3000}
      GATEPASS_TRUSTED_PROXIES: ${GATEPASS_TRUSTED_PROXIES:-}
    ports: ['127.0.0.1:3000:3000']
    volumes: ['gatepass:/var/lib/gatepass']
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: gatepass
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put it in deploy/.env}
    volumes: ['postgres:/var/lib/postgresql/data']
    healthcheck:
      # Over TCP, since the server that sets up a new database listens only on its socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=gatepass]
      interval: 3s
      retries: 20

volumes:
  gatepass:
  postgres:
