# The image of one program. From the top of the repository:
#
#   docker build -f deploy/Dockerfile --build-arg PROGRAM=ics -t localhost/ricstack/ics:devel .
#
# The programs link librdkafka statically and glibc dynamically, so RUNTIME_IMAGE needs a glibc that is
# no older than GO_IMAGE's. It needs nothing else, not even a shell.
ARG NODE_IMAGE=node:24.19.0-bookworm-slim
ARG GO_IMAGE=golang:1.26.7-bookworm
ARG RUNTIME_IMAGE=debian:12.15-slim

FROM ${NODE_IMAGE} AS console
WORKDIR /src/web
COPY web/package.json web/package-lock.json ./
RUN npm ci
COPY web/ ./
RUN npm run build

FROM ${GO_IMAGE} AS build
WORKDIR /src
COPY . .
COPY --from=console /src/services/gateway/internal/console/dist/app services/gateway/internal/console/dist/app
ARG PROGRAM=ricstack
ARG VERSION=devel
# The lock makes the images take turns, so that each finds what the others have compiled.
RUN --mount=type=cache,target=/go/pkg/mod --mount=type=cache,target=/root/.cache/go-build,sharing=locked \
    make build NPM= ONLY="$PROGRAM" VERSION="$VERSION" BIN=/out/bin \
    && ln -s "$PROGRAM" /out/bin/daemon \
    && mkdir -p /out/state/data /out/state/secrets

FROM ${RUNTIME_IMAGE}
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /src/LICENSE /usr/share/doc/ricstack/
COPY --from=build /out/bin/ /usr/local/bin/
# A new volume takes its owner from the folder on which it is mounted.
COPY --from=build --chown=65532:65532 /out/state/ /
USER 65532:65532
ENV DATA_DIR=/data
# "daemon" is a link to the program, so that one command and one health check fit every image.
CMD ["daemon"]
