# PostgreSQL and two silos on a private network, with mutual TLS. See docs/deploy.md.
x-catena: &catena
  image: catena
  build:
    context: ../..
    dockerfile: deploy/docker/Dockerfile
    args:
      SDK_IMAGE: ${SDK_IMAGE:?name a .NET 10 SDK image}
      RUNTIME_IMAGE: ${RUNTIME_IMAGE:?name a .NET 10 runtime image}
  # Compose mounts secrets with their owner and mode, so the containers run as the user who made the keys.
  user: ${CATENA_USER:?set it to your uid:gid}
  environment:
    CATENA_STORE: postgresql://catena@postgres/catena
    CATENA_CERTS: /run/secrets
    PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
  depends_on:
    postgres:
      condition: service_healthy

services:
  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: catena
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    volumes:
      - data:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, catena]
      interval: 2s
      retries: 30

  silo:
    <<: *catena
    entrypoint: [sh, -c, 'exec catena silo --address "$$(hostname)"']
    secrets: [ca.pem, silo.pem, silo.key]
    restart: unless-stopped
    stop_grace_period: 40s
    deploy:
      replicas: 2

  client:
    <<: *catena
    profiles: [client]
    command: [nodes]
    secrets: [ca.pem, client.pem, client.key]
    working_dir: /work
    volumes:
      - ${CATENA_WORK:-../../examples}:/work

volumes:
  data:

secrets:
  ca.pem:
    file: ${CATENA_CERTS:?name the folder made by catena certs}/ca.pem
  silo.pem:
    file: ${CATENA_CERTS}/silo.pem
  silo.key:
    file: ${CATENA_CERTS}/silo.key
  client.pem:
    file: ${CATENA_CERTS}/client.pem
  client.key:
    file: ${CATENA_CERTS}/client.key
