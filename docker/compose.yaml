# docker/start runs this file with the right user and folder. By hand:
#
#   docker compose -f docker/compose.yaml up --build
#
# The log shows the address with its token. These variables are optional:
#   FPKLAB_WORK    an existing folder for your notebooks, absolute or from docker/ (default: work)
#   FPKLAB_USER    its owner, as in FPKLAB_USER=$(id -u):$(id -g), or 0:0 if the
#                  engine is rootless (default: 1000:1000)
#   FPKLAB_PORT    the port on this machine (default: 8888)
#   JUPYTER_TOKEN  the token (default: a new random one at each start)
services:
  lab:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    image: fpklab
    pull_policy: never
    init: true
    user: "${FPKLAB_USER:-1000:1000}"
    command: [fpklab, --dir, /work, --ip, 0.0.0.0, --port, "${FPKLAB_PORT:-8888}", --no-browser]
    environment:
      JUPYTER_TOKEN: "${JUPYTER_TOKEN:-}"
    ports:
      - "127.0.0.1:${FPKLAB_PORT:-8888}:${FPKLAB_PORT:-8888}"
    volumes:
      # The short form would take a bare name for a volume's.
      - type: bind
        source: "${FPKLAB_WORK:-./work}"
        target: /work
        bind:
          selinux: z
          create_host_path: true # without it Docker Compose ignores the line above
