# docs/operating.md says how to make the site and load it. PGPASSWORD must be set, here or in a .env file.
services:
  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: lodserver
      POSTGRES_PASSWORD: ${PGPASSWORD:?Set PGPASSWORD}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, lodserver]
      interval: 5s

  lodserver:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    restart: unless-stopped
    environment:
      PGPASSWORD: ${PGPASSWORD}
    volumes:
      - site:/site
      - ./sources:/sources:ro
    ports:
      - "80:80"
      - "443:443"
    depends_on:
      database:
        condition: service_healthy

  nginx:
    image: nginx:stable
    restart: unless-stopped
    # It shares lodserver's network, so the one nginx.conf serves here and on a plain host.
    network_mode: service:lodserver
    volumes:
      - ./nginx.conf:/etc/nginx/conf.d/default.conf:ro
      - ./certificates:/etc/ssl/lodserver:ro

volumes:
  database:
  site:
