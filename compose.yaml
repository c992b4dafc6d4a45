# Pumpencheck with PostgreSQL and Caddy. docs/operation/containers.md says how to start it.
name: pumpcheck

services:
  pumpcheck:
    build: .
    init: true
    restart: unless-stopped
    stop_grace_period: 70s
    environment:
      PUMPCHECK_URL: https://${PUMPCHECK_DOMAIN:?Set PUMPCHECK_DOMAIN in .env}
      PUMPCHECK_PROXY: 172.29.71.2
      PUMPCHECK_TIME_ZONE:
      PUMPCHECK_MAIL_URL:
      PUMPCHECK_MAIL_FROM:
      PUMPCHECK_BACKUPS_KEPT:
      DATABASE_URL: postgres://pumpcheck@database/pumpcheck
      PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - data:/data
      - backups:/backups
    depends_on:
      database:
        condition: service_healthy

  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: pumpcheck
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=pumpcheck]
      interval: 5s
      retries: 24

  caddy:
    image: caddy:2
    restart: unless-stopped
    ports: ["80:80", "443:443"]
    environment:
      PUMPCHECK_DOMAIN:
      PUMPCHECK_UPSTREAM: pumpcheck:8000
    volumes:
      - ./deploy/Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data
    networks:
      default:
        ipv4_address: 172.29.71.2

networks:
  default:
    ipam:
      config:
        - subnet: 172.29.71.0/24
          ip_range: 172.29.71.128/25

volumes:
  data:
  backups:
  database:
  certificates:
