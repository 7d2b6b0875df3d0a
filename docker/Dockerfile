# JupyterLab with the kernel "Go (fpk)" and the notebooks. From the repository's root:
#
#   docker/start

# Any Debian image with Go in /usr/local/go will do.
ARG BASE=docker.io/library/golang:1.26.8-bookworm
FROM ${BASE}

RUN apt-get update \
 && apt-get install --yes --no-install-recommends ca-certificates python3 python3-venv \
 && rm -rf /var/lib/apt/lists/* \
 && useradd --create-home --uid 1000 fpk \
 && install -d -o fpk -g fpk /opt/fpklab /usr/local/share/jupyter /work

# Nothing that the kernel needs is in the home folder, so a volume can cover that.
ENV PATH=/opt/fpklab/bin:/usr/local/go/bin:/usr/local/bin:/usr/bin:/bin \
    FPKLAB_CACHE=/opt/fpklab/cache \
    GOCACHE=/opt/fpklab/go-build \
    GOPATH=/opt/fpklab/go \
    HOME=/home/fpk \
    USER=fpk \
    LANG=C.UTF-8

# For building from mirrors or from folders; see docs/install.md.
ARG GOPROXY
ARG PIP_INDEX_URL
ARG PIP_FIND_LINKS
ARG PIP_NO_INDEX

COPY --chown=fpk:fpk . /usr/src/fpklab
USER fpk
WORKDIR /work

# The build cache is emptied of the tools and warmed again for cells alone. Its
# files are dated ahead because go deletes those that were not used for five days.
# All is writable by all, so that the container can run as the owner of /work.
RUN CGO_ENABLED=0 go build -C /usr/src/fpklab -buildvcs=false -o /opt/fpklab/bin/fpklab . \
 && PIP_NO_CACHE_DIR=1 fpklab setup \
 && go clean -cache \
 && JUPYTER_DATA_DIR=/usr/local/share/jupyter fpklab install --dir /tmp/notebooks \
 && fpklab doctor \
 && rm -rf /tmp/notebooks /home/fpk/.cache /home/fpk/.config /home/fpk/.local \
 && find "$GOCACHE" -mindepth 2 -exec touch -d 2100-01-01 {} + \
 && chmod -R a+rwX /opt/fpklab /home/fpk /work

EXPOSE 8888
CMD ["fpklab", "--dir", "/work", "--ip", "0.0.0.0", "--port", "8888", "--no-browser"]
